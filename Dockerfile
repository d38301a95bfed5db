FROM python:3.11-slim-bookworm

# GDAL and GEOS for GeoDjango, Pango and a font for PDF reports, and PostgreSQL's client for backup and restore.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        gdal-bin libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core postgresql-client-15 \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /tmp/
RUN pip install --no-cache-dir -r /tmp/requirements.txt
COPY . /tmp/source
RUN pip install --no-cache-dir --no-deps /tmp/source && rm -r /tmp/source

RUN useradd --create-home ng911qc && install -d -o ng911qc -m 700 /var/lib/ng911qc /var/lib/ng911qc/files
USER ng911qc
ENV NG911QC_HOME=/var/lib/ng911qc

EXPOSE 8000
ENTRYPOINT ["ng911qc"]
CMD ["serve", "--host", "0.0.0.0"]
