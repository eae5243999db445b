FROM node:22-bookworm-slim AS node

FROM mcr.microsoft.com/dotnet/sdk:10.0-noble AS build
# Node.js and npm bundle the pages' scripts.
COPY --from=node /usr/local /usr/local
WORKDIR /source
COPY . .
RUN dotnet publish src/Uar.Server --use-current-runtime --output /app -p:RunAnalyzers=false

FROM mcr.microsoft.com/dotnet/aspnet:10.0-noble
# .NET's LDAP client loads OpenLDAP's library. curl is for the health check.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libldap2 libldap-common curl \
    && rm -rf /var/lib/apt/lists/* \
    && install --directory --owner "$APP_UID" --group "$APP_UID" --mode 700 /data \
    && ln --symbolic /app/uar /usr/local/bin/uar
COPY --from=build /app /app

USER $APP_UID
# The default of --data lies below the current folder, so every command finds it in the volume.
WORKDIR /data
VOLUME /data
ENV ASPNETCORE_HTTP_PORTS=8080
EXPOSE 8080
HEALTHCHECK --start-period=60s --timeout=5s CMD ["curl", "--fail", "--silent", "--output", "/dev/null", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["uar"]
CMD ["serve"]
