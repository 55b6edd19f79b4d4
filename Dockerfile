FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    PIP_NO_CACHE_DIR=1 \
    PILECAL_DATABASE_URL=sqlite:////data/pilecal.sqlite

WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY pilecal pilecal
COPY service service
COPY worker worker
COPY migrations migrations
COPY examples/driven-piles.xlsx examples/
RUN pip install --no-cache-dir . \
    && useradd --create-home --uid 10001 pilecal \
    && install -d -o pilecal /data

USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health', timeout=4)"]
CMD ["pilecal", "serve", "--host", "0.0.0.0", "--port", "8000"]
