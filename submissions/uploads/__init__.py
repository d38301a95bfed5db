"""Files that counties and region staff send, from their arrival until a worker takes them."""
