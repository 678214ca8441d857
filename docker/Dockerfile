# Build from the repository's root: docker build -f docker/Dockerfile -t optverify .

# Any image with Rust and a C compiler will do. On Alpine the binary links musl, and elsewhere glibc.
ARG BUILDER=rust:1-bookworm

FROM ${BUILDER} AS build
WORKDIR /src
COPY . .
# Naming the target keeps the flag away from build scripts and macros, which cannot be static.
RUN target="$(rustc --print host-tuple)" \
    && RUSTFLAGS="-C target-feature=+crt-static -C strip=symbols" \
       cargo build --profile dist --locked --package optverify --target "$target" --target-dir /build \
    && cp "/build/$target/dist/optverify" /optverify

FROM scratch
COPY --from=build /optverify /optverify
COPY LICENSE /LICENSE
USER 65532:65532
ENV OPTVERIFY_LISTEN=[::]:50051
EXPOSE 50051
# With TLS, override this and add --tls-ca.
HEALTHCHECK --interval=10s --timeout=3s --start-period=2s CMD ["/optverify", "health"]
ENTRYPOINT ["/optverify"]
CMD ["serve"]
