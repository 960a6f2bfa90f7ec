# SEBS Explorer as a server. docs/serving.md says how to build and run it.
FROM python:3.11-slim

# The wheel of rasterio needs this library, which the slim image lacks.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

COPY . /tmp/source
RUN pip install --no-cache-dir /tmp/source \
    && install -D --mode 644 /tmp/source/app.py /app/app.py \
    && rm -rf /tmp/source

RUN useradd --create-home --uid 1000 sebs && install -d --owner sebs /data
USER sebs
WORKDIR /data

# No address tells the host from a visitor through Docker's network, so a download asks for the server's key.
ENV SEBS_CACHE=/data/cache \
    SEBS_DOWNLOADS=key \
    NUMBA_CACHE_DIR=/home/sebs/kernels

# Solving one simulated hour with each preset compiles the kernels into the image.
RUN python -c "import data_catalog, sebs_core; \
hour = data_catalog.open_dataset('plateau-simulated', end='2008-01-01T00:00').compute(); \
[sebs_core.solve(hour, scheme) for scheme in sebs_core.PRESETS]"

VOLUME /data
EXPOSE 5006
HEALTHCHECK --interval=30s --timeout=20s --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:5006/liveness')"]

# With --num-procs, the first process of a container would ignore the usual SIGTERM.
STOPSIGNAL SIGINT
ENTRYPOINT ["panel", "serve", "/app/app.py", "--address", "0.0.0.0", "--warm", "--liveness"]
