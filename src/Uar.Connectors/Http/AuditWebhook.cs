using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Http;

public sealed record AuditWebhookSettings(Uri Url, string Secret, string? CaFile)
{
    public const string CaSetting = "AUDIT_WEBHOOK_CA_FILE";

    public IEnumerable<string> Problems() => new[] { CertificateCheck.ProblemWith(CaFile, CaSetting) }.OfType<string>();

    /// <summary>Leaves the URL and the secret out.</summary>
    public override string ToString() => "audit webhook";
}

public static class AuditWebhookServices
{
    public static IServiceCollection AddAuditWebhook(this IServiceCollection services, AuditWebhookSettings? settings)
    {
        if (settings is not null)
        {
            services.AddSingleton(settings).AddHttpClient<IAuditWebhook, AuditWebhook>(http => http.Timeout = EndpointClient.Patience)
                .ConfigurePrimaryHttpMessageHandler(() => new SocketsHttpHandler
                {
                    AllowAutoRedirect = false,
                    UseCookies = false,
                    UseProxy = !settings.Url.IsLoopback,
                    SslOptions =
                    {
                        RemoteCertificateValidationCallback = new CertificateCheck(settings.CaFile, AuditWebhookSettings.CaSetting).Accepts,
                    },
                })
                .RemoveAllLoggers();
        }

        return services;
    }
}

/// <summary>Posts one event, signed together with the time of sending so that a receiver can refuse a replay.</summary>
internal sealed class AuditWebhook(HttpClient http, AuditWebhookSettings settings, TimeProvider clock) : IAuditWebhook
{
    private const string Name = "The audit webhook";

    public async Task SendAsync(ReadOnlyMemory<byte> cloudEvent, CancellationToken ct)
    {
        var time = clock.GetUtcNow().ToUnixTimeSeconds();
        byte[] signed = [.. Encoding.UTF8.GetBytes($"{time}."), .. cloudEvent.Span];
        var signature = Convert.ToHexStringLower(HMACSHA256.HashData(Encoding.UTF8.GetBytes(settings.Secret), signed));
        using var request = new HttpRequestMessage(HttpMethod.Post, settings.Url) { Content = new ReadOnlyMemoryContent(cloudEvent) };
        request.Content.Headers.ContentType = new MediaTypeHeaderValue(AuditCloudEvents.ContentType, "utf-8");
        request.Headers.Add("Uar-Signature", $"t={time},v1={signature}");
        try
        {
            using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, ct);
            if (!response.IsSuccessStatusCode)
            {
                throw new OutageException(Name, $"HTTP {(int)response.StatusCode}");
            }
        }
        catch (Exception error) when (HttpFailures.CauseOf(error, ct) is { } cause)
        {
            throw new OutageException(Name, cause);
        }
    }
}
