FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/bedside \
    && /opt/bedside/bin/pip install --no-cache-dir --constraint /source/requirements.lock "/source[web]"

FROM python:3.12-slim
COPY --from=build /opt/bedside /opt/bedside
ENV PATH=/opt/bedside/bin:$PATH
USER 1000:1000
CMD ["bedside", "--help"]
