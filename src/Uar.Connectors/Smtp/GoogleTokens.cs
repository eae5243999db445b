using System.Buffers.Text;
using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Smtp;

/// <summary>Gets tokens for one mailbox of a Google Workspace, as a service account with domain-wide delegation.</summary>
internal sealed class GoogleTokens(TargetSettings settings, string mailbox)
{
    private const string KeyFile = "KEY_FILE";

    private readonly ServiceAccount? _account = ReadAccount(settings);
    private volatile Token? _token;

    public async Task<string> GetAsync(CancellationToken ct)
    {
        // The real time, because Google does not follow the demo's clock.
        var now = TimeProvider.System.GetUtcNow();
        if (_token is { } kept && kept.Until > now)
        {
            return kept.Value;
        }

        using var http = JsonApi.Connect(settings, _account!.TokenUrl);
        using var form = new FormUrlEncodedContent(
            [new("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer"), new("assertion", AssertionAt(now))]);
        using var response = await http.PostAsync(_account.TokenUrl, form, ct);
        var answer = await response.Content.ReadFromJsonAsync<JsonNode>(ct);
        _token = (string?)answer?["access_token"] is { } value
            ? new Token(value, now.AddSeconds(((int?)answer["expires_in"] ?? 0) - 60))
            : throw new StepFailedException(
                $"Google refused to sign Uar in as {mailbox} ({answer?["error"]}: {answer?["error_description"]}). "
                + "Check that the service account is delegated the scope https://mail.google.com/.");
        return value;
    }

    private static ServiceAccount? ReadAccount(TargetSettings settings)
    {
        try
        {
            if (settings.Required(KeyFile, "the service account's JSON key file") is not [_, ..] file)
            {
                return null;
            }

            var json = JsonNode.Parse(File.ReadAllText(file));
            string Field(string name) => (string?)json?[name] ?? throw new FormatException($"It has no {name}.");
            var key = RSA.Create();
            key.ImportFromPem(Field("private_key"));
            return new Uri(Field("token_uri")) is { Scheme: "https" } or { IsLoopback: true }
                ? new ServiceAccount(Field("client_email"), key, new Uri(Field("token_uri")))
                : throw new FormatException("Its token_uri is not HTTPS.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException or FormatException
            or ArgumentException or InvalidOperationException or CryptographicException)
        {
            settings.Problem(KeyFile, $"cannot be read as a service account's JSON key. {error.Message}");
            return null;
        }
    }

    private string AssertionAt(DateTimeOffset now)
    {
        static string Part(object json) => Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(json));
        var (account, iat) = (_account!, now.ToUnixTimeSeconds());
        var claims = new
        {
            iss = account.Email,
            sub = mailbox,
            scope = "https://mail.google.com/",
            aud = account.TokenUrl,
            iat,
            exp = iat + 600,
        };
        var text = $"{Part(new { alg = "RS256", typ = "JWT" })}.{Part(claims)}";
        var signature = account.Key.SignData(Encoding.ASCII.GetBytes(text), HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        return $"{text}.{Base64Url.EncodeToString(signature)}";
    }

    private sealed record ServiceAccount(string Email, RSA Key, Uri TokenUrl);

    private sealed record Token(string Value, DateTimeOffset Until);
}
