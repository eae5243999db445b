using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

/// <summary>
/// Stands in for Microsoft 365 and Google Workspace, as their documentation describes them: their token endpoints, and an SMTP server
/// that takes only XOAUTH2 and three connections.
/// </summary>
public sealed class FakeMailService : IAsyncDisposable
{
    public const string Mailbox = "access@example.edu";

    private readonly TestCertificate _certificate = new();
    private readonly RSA _googleKey = RSA.Create(2048);
    private readonly string _keyFile = Path.GetTempFileName();
    private readonly string _url = $"https://127.0.0.1:{FreePort.Next()}";
    private readonly TcpListener _smtp = new(IPAddress.Loopback, 0);
    private WebApplication? _tokens;
    private int _connections;

    /// <summary>The recipients of the mail that was taken, in order.</summary>
    public ConcurrentQueue<string> Received { get; } = new();

    /// <summary>The next such command gets this answer. "." is the end of a message.</summary>
    public ConcurrentDictionary<string, string> NextAnswers { get; } = new();

    public ConcurrentQueue<string> TokenRequests { get; } = new();

    public bool HadTooManyConnections { get; private set; }

    public Dictionary<string, string?> Settings(string provider) => new()
    {
        ["SMTP_HOST"] = "127.0.0.1",
        ["SMTP_PORT"] = $"{((IPEndPoint)_smtp.LocalEndpoint).Port}",
        ["SMTP_SECURITY"] = "none",
        ["SMTP_USER"] = Mailbox,
        ["SMTP_CONNECTIONS"] = "3",
        ["SMTP_OAUTH"] = provider,
        ["SMTP_OAUTH_CA_FILE"] = _certificate.CaFile,
        ["SMTP_OAUTH_TENANT"] = "example.edu",
        ["SMTP_OAUTH_CLIENT_ID"] = "uar",
        ["SMTP_OAUTH_SECRET"] = "client-secret",
        ["SMTP_OAUTH_LOGIN_URL"] = _url,
        ["SMTP_OAUTH_KEY_FILE"] = _keyFile,
    };

    public static async Task<FakeMailService> StartAsync()
    {
        var fake = new FakeMailService();
        var key = new
        {
            client_email = "uar@project.example",
            private_key = fake._googleKey.ExportPkcs8PrivateKeyPem(),
            token_uri = $"{fake._url}/token",
        };
        await File.WriteAllTextAsync(fake._keyFile, JsonSerializer.Serialize(key));
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.ConfigureHttpsDefaults(https => https.ServerCertificate = fake._certificate.Server))
            .UseUrls(fake._url);
        fake._tokens = builder.Build();
        fake._tokens.Run(fake.IssueAsync);
        await fake._tokens.StartAsync();
        fake._smtp.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = fake.ServeAsync(await fake._smtp.AcceptTcpClientAsync());
            }
        });
        return fake;
    }

    public async ValueTask DisposeAsync()
    {
        _smtp.Dispose();
        await _tokens!.DisposeAsync();
        _certificate.Dispose();
        _googleKey.Dispose();
        File.Delete(_keyFile);
    }

    private async Task IssueAsync(HttpContext context)
    {
        var form = await context.Request.ReadFormAsync();
        TokenRequests.Enqueue(form["grant_type"]!);
        var isGood = context.Request.Path == "/token"
            ? form["grant_type"] == "urn:ietf:params:oauth:grant-type:jwt-bearer" && await new JsonWebTokenHandler().ValidateTokenAsync(
                form["assertion"], new()
                {
                    IssuerSigningKey = new RsaSecurityKey(_googleKey),
                    ValidIssuer = "uar@project.example",
                    ValidAudience = $"{_url}/token",
                })
                is { IsValid: true } jwt && $"{jwt.Claims["sub"]} {jwt.Claims["scope"]}" == $"{Mailbox} https://mail.google.com/"
            : context.Request.Path == "/example.edu/oauth2/v2.0/token" && form["client_secret"] == "client-secret"
                && form["scope"] == "https://outlook.office365.com/.default";
        context.Response.StatusCode = isGood ? 200 : 401;
        await context.Response.WriteAsJsonAsync<object>(isGood
            ? new { token_type = "Bearer", expires_in = 3599, access_token = "mail-token" }
            : new { error = "unauthorized_client", error_description = "The client is not authorized." });
    }

    private async Task ServeAsync(TcpClient client)
    {
        using var lines = new StreamReader(client.GetStream());
        Task SayAsync(string answer) => client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(answer + "\r\n")).AsTask();
        var (signIn, to, isSignedIn, isInMessage) = ($"user={Mailbox}\u0001auth=Bearer mail-token\u0001\u0001", "", false, false);
        HadTooManyConnections |= Interlocked.Increment(ref _connections) > 3;
        try
        {
            await SayAsync("220 mail.example.edu");
            while (await lines.ReadLineAsync() is { } line)
            {
                if (isInMessage && line != ".")
                {
                    continue;
                }

                var command = line.Split(' ')[0];
                isSignedIn |= line == $"AUTH XOAUTH2 {Convert.ToBase64String(Encoding.ASCII.GetBytes(signIn))}";
                (to, isInMessage) = (command == "RCPT" ? line.Split('<', '>')[1] : to, command == "DATA");
                var answer = NextAnswers.TryRemove(command, out var planned) ? planned : command switch
                {
                    "EHLO" => "250-mail.example.edu\r\n250 AUTH XOAUTH2",
                    "AUTH" => isSignedIn ? "235 2.7.0 Authentication successful" : "535 5.7.3 Authentication unsuccessful",
                    _ when !isSignedIn => "530 5.7.57 Client not authenticated to send mail",
                    "DATA" => "354 Start mail input",
                    _ => "250 2.0.0 OK",
                };
                if (command == "." && planned is null)
                {
                    Received.Enqueue(to);
                }

                await SayAsync(answer);
            }
        }
        finally
        {
            Interlocked.Decrement(ref _connections);
        }
    }
}
