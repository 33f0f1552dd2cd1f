FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fontconfig \
        fonts-dejavu-core fontconfig fonts-noto-cjk fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*

COPY requirements/run.txt /source/requirements/run.txt
RUN pip install --no-cache-dir --requirement /source/requirements/run.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source && rm -rf /source

RUN useradd --create-home pilotlab && install -d -o pilotlab -m 700 /data
USER pilotlab
WORKDIR /home/pilotlab
ENV PILOTLAB_DATA=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["pilotlab", "serve", "--host", "0.0.0.0"]
