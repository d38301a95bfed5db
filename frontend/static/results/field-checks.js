import { saveNotes } from "./notes.js";

saveNotes(document.body);
