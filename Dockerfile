ARG BASE=docker.io/library/python:3.13-slim

FROM $BASE AS build
ARG EXTRAS=aws,kafka,oidc,otel,transformations
WORKDIR /source
COPY . .
RUN python -m venv /opt/tenterhook \
    && /opt/tenterhook/bin/pip install --no-cache-dir --constraint constraints.txt ".[$EXTRAS]"

FROM $BASE
COPY --from=build /opt/tenterhook /opt/tenterhook
# Some platforms run it as a user of their own, who must be able to enter the working directory.
RUN useradd --create-home --uid 10001 tenterhook && chmod 755 /home/tenterhook
USER 10001
WORKDIR /home/tenterhook
ENV PATH=/opt/tenterhook/bin:$PATH PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["tenterhook", "serve", "--host", "0.0.0.0"]
