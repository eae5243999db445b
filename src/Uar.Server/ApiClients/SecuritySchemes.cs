using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Server.Api;
using Uar.Server.Sessions;

namespace Uar.Server.ApiClients;

/// <summary>Describes in OpenAPI the two ways to authenticate, session and client token, and which each route accepts.</summary>
internal sealed class SecuritySchemes(SiteSettings site) : IOpenApiDocumentTransformer, IOpenApiOperationTransformer
{
    private const string Session = "session";
    private const string CsrfToken = "csrf";
    private const string Client = "client";

    public Task TransformAsync(OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken cancellationToken)
    {
        var flow = new OpenApiOAuthFlow
        {
            TokenUrl = new Uri(site.Url + OAuthEndpoints.TokenPath),
            Scopes = Scopes.All.ToDictionary(scope => scope, Scopes.Describe),
        };
        (document.Components ??= new()).SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
        {
            [Client] = new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.OAuth2,
                Description = "For programs. An admin makes a client in the studio.",
                Flows = new OpenApiOAuthFlows { ClientCredentials = flow },
            },
            [Session] = Key(ParameterLocation.Cookie, BrowserSession.Cookie, "For people. Signing in sets it."),
            [CsrfToken] = Key(ParameterLocation.Header, Csrf.Header, "From GET /api/csrf-token, for a session's changes."),
        };
        return Task.CompletedTask;
    }

    public Task TransformAsync(OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellationToken)
    {
        OpenApiSecuritySchemeReference Scheme(string name) => new(name, context.Document);

        var route = context.Description;
        var isPublic = route.ActionDescriptor.EndpointMetadata.OfType<PublicRoute>().Any();
        var forClients = ClientRoutes.Find(route.HttpMethod, route.RelativePath);
        if (isPublic && forClients is null)
        {
            return Task.CompletedTask;
        }

        var session = new OpenApiSecurityRequirement { [Scheme(Session)] = [] };
        if (route.HttpMethod != HttpMethods.Get)
        {
            session[Scheme(CsrfToken)] = [];
        }

        operation.Security = isPublic ? [[], session] : [session];
        if (forClients is not null)
        {
            operation.Security.Add(new() { [Scheme(Client)] = forClients.Scope is { } scope ? [scope] : [] });
        }

        return Task.CompletedTask;
    }

    private static OpenApiSecurityScheme Key(ParameterLocation place, string name, string description) =>
        new() { Type = SecuritySchemeType.ApiKey, In = place, Name = name, Description = description };
}
