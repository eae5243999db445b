using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.OpenApi;
using Uar.Core;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Settings;
using Uar.Portal;
using Uar.Server.ApiClients;
using Uar.Server.Sessions;

namespace Uar.Server.Api;

internal static class ApiServices
{
    public static void AddUarApi(this IServiceCollection services, SiteSettings site)
    {
        services.AddFeaturesOf(typeof(ApiServices).Assembly);
        services.AddSingleton<Csrf>().AddSingleton<ICsrfCheck>(provider => provider.GetRequiredService<Csrf>());
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.AllowDuplicateProperties = false;

            // A misspelt field must not be dropped in silence: it could be the one that guards a resource.
            json.SerializerOptions.TypeInfoResolver = json.SerializerOptions.TypeInfoResolver!.WithAddedModifier(type =>
            {
                if (type.Kind == JsonTypeInfoKind.Object && type.Type.Assembly != typeof(PortalServices).Assembly
                    && !type.Properties.Any(property => property.IsExtensionData))
                {
                    type.UnmappedMemberHandling ??= JsonUnmappedMemberHandling.Disallow;
                }
            });
            json.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            json.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false));
        });
        services.AddOpenApi(options => options.AddDocumentTransformer((document, _, _) =>
        {
            document.Info.Title = $"{site.Name} API";
            document.Info.Description =
                $"Sign in with POST /api/auth/login, which sets the cookie {BrowserSession.Cookie}. Calls that change something then "
                + $"need the token from GET /api/csrf-token in the header {Csrf.Header}. A program instead sends a bearer token from "
                + $"POST {OAuthEndpoints.TokenPath}. Errors are {Problem.ContentType}.";
            document.Servers = [new OpenApiServer { Url = site.Url }];
            return Task.CompletedTask;
        }).AddOperationTransformer((operation, _, _) =>
        {
            // Parameters that are bound as a record would otherwise show under its property names.
            foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
            {
                parameter.Name = JsonNamingPolicy.CamelCase.ConvertName(parameter.Name!);
            }

            return Task.CompletedTask;
        }).AddDocumentTransformer<SecuritySchemes>().AddOperationTransformer<SecuritySchemes>());
    }

    public static RouteGroupBuilder MapUarApi(this WebApplication app)
    {
        var api = app.MapGroup(ApiConventions.Prefix);
        api.WithMetadata(new ProducesResponseTypeMetadata(StatusCodes.Status400BadRequest, typeof(Problem), [Problem.ContentType]));
        foreach (var endpoints in app.Services.GetServices<IEndpoints>())
        {
            endpoints.Map(api);
        }

        app.MapOpenApi();
        return api;
    }
}
