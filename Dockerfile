FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/apnea \
    && /opt/apnea/bin/pip install --no-cache-dir -c /source/requirements.txt "/source[production]"

FROM python:3.11-slim-bookworm
# The fonts let the PDF print names in any script.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-core fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home apnea \
    && install -d -o apnea -g apnea -m 700 /data /inbox
COPY --from=build /opt/apnea /opt/apnea
ENV PATH=/opt/apnea/bin:$PATH APNEA_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/apnea
EXPOSE 8000
CMD ["apnea-web", "web", "--bind", "0.0.0.0:8000"]
