namespace Uar.Server.SingleSignOn.Saml;

internal static class SamlEndpoints
{
    public const string MetadataPath = "/saml/metadata";
    public const string AnswerPath = "/saml/acs";

    /// <summary>The steps of the single sign-on page.</summary>
    public const string Begin = "saml";

    /// <inheritdoc cref="Begin"/>
    public const string Finish = "saml-answer";

    public static void AddSaml(this IServiceCollection services, SamlSettings? saml)
    {
        if (saml is not null)
        {
            services.AddSingleton(saml).AddSingleton<ProviderMetadata>().AddScoped<OwnMetadata>().AddScoped<SamlSignIn>();
            services.AddHttpClient(
                nameof(ProviderMetadata), http =>
                    (http.Timeout, http.MaxResponseContentBufferSize) = (TimeSpan.FromSeconds(10), ProviderMetadata.Largest));
        }
    }

    public static void MapSaml(this WebApplication app, SamlSettings? saml)
    {
        if (saml is not null)
        {
            app.MapGet(
                MetadataPath,
                async (OwnMetadata own, CancellationToken ct) => Results.Text(await own.WriteAsync(ct), "application/samlmetadata+xml"))
                .ExcludeFromDescription();
            app.MapPost(AnswerPath, ReceiveAsync).ExcludeFromDescription();
        }
    }

    private static async Task<IResult> ReceiveAsync(HttpRequest request, SamlSignIn signIn, CancellationToken ct)
    {
        await signIn.ReceiveAsync(request.HasFormContentType ? (await request.ReadFormAsync(ct))["SAMLResponse"] : default(string), ct);
        return Results.LocalRedirect($"{SingleSignOnServices.StartPath}/{Finish}");
    }
}
