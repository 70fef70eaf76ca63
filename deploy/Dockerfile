# Build from the repository's root: docker build -f deploy/Dockerfile -t ringsolve .
# The builder needs Go on its PATH and nothing else, not even a shell.
ARG BUILDER=golang:1.26
FROM ${BUILDER} AS build
ENV CGO_ENABLED=0
# An empty folder, to give the volumes of state their owner.
WORKDIR /empty
WORKDIR /src
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
RUN ["go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", "/out/", "./cmd/coordinator", "./cmd/worker", "./deploy/setup"]

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/ /bin/
COPY --from=build --chown=65532:65532 /empty /state
COPY LICENSE /
ENV PATH=/bin
USER 65532:65532
CMD ["coordinator", "--help"]
