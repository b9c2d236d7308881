# From the root of the repository: docker build -f docker/Dockerfile -t dcc-service .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Api --configuration Release --use-current-runtime --no-self-contained --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app .
RUN install --directory --owner "$APP_UID" --mode 700 /data
USER $APP_UID
ENV ASPNETCORE_HTTP_PORTS=5080
ENV Dcc__DataDirectory=/data
EXPOSE 5080

# The image has no curl, so bash makes the request.
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s \
  CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/$ASPNETCORE_HTTP_PORTS && printf 'GET /health/ready HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' >&3 && grep -q '^HTTP/1.1 200' <&3"]
ENTRYPOINT ["dotnet", "DccService.Api.dll"]
