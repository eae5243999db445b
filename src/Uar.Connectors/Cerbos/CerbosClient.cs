using System.Net.Http.Json;
using System.Security.Authentication;
using System.Text.Json;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;

namespace Uar.Connectors.Cerbos;

/// <summary>Calls Cerbos's CheckResources. Anything but a complete answer throws an <see cref="OutageException"/>.</summary>
internal sealed class CerbosClient(CerbosSettings settings) : IDisposable
{
    // Cerbos's default limits for one call.
    private const int MostResources = 50;
    private const int MostActions = 50;

    private readonly HttpClient _http = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = false,
        PooledConnectionLifetime = TimeSpan.FromMinutes(2),
        SslOptions =
        {
            RemoteCertificateValidationCallback = (sender, certificate, chain, errors) =>
            {
                var check = new CertificateCheck(settings.CaFile, CerbosSettings.CaFileSetting);
                return check.Accepts(sender, certificate, chain, errors) ? true : throw new AuthenticationException(check.Fault);
            },
        },
    })
    {
        BaseAddress = new Uri(settings.Address.AbsoluteUri.TrimEnd('/') + "/"),
        Timeout = TimeSpan.FromSeconds(5),
        MaxResponseContentBufferSize = 1024 * 1024,
    };

    public async Task<IReadOnlyList<IReadOnlyDictionary<string, Verdict>>> CheckAsync(
        Principal principal, IReadOnlyList<Question> questions, CancellationToken ct)
    {
        var answers = questions.Select(_ => new Dictionary<string, Verdict>()).ToList();
        var pieces = questions.SelectMany((question, index) =>
            question.Actions.Distinct().Chunk(MostActions).Select(actions => new Piece(question.Target, actions, answers[index])));
        foreach (var batch in pieces.Chunk(MostResources))
        {
            var results = (await PostAsync(principal, batch, ct))?.Results;
            if (results?.Count != batch.Length)
            {
                throw Outage("its answer does not match the questions.");
            }

            foreach (var (piece, result) in batch.Zip(results))
            {
                Array.ForEach(piece.Actions, action => piece.Verdicts[action] = VerdictOn(action, piece.Target, result));
            }
        }

        return answers;
    }

    public void Dispose() => _http.Dispose();

    private static OutageException Outage(string cause, Exception? error = null) => new("Cerbos", cause, error);

    private static Verdict VerdictOn(string action, Target target, Result? result) =>
        (result?.Resource?.Kind == target.Kind ? result.Actions?.GetValueOrDefault(action) : null) switch
        {
            "EFFECT_ALLOW" => Verdict.Allowed,
            "EFFECT_DENY" => Verdict.Denied,
            _ => throw Outage($"its answer has no verdict on {action} of {target.Kind}."),
        };

    private async Task<Answer?> PostAsync(Principal principal, Piece[] batch, CancellationToken ct)
    {
        // Cerbos refuses empty ids and repeated roles. Attributes are never left out, as a rule that reads a missing one can be skipped.
        var call = new
        {
            principal = new
            {
                id = principal.IsKnown ? principal.Username : "(stranger)",
                roles = BuiltInPolicy.RolesOf(principal).Distinct(),
                attr = new { groups = principal.Groups },
            },
            resources = batch.Select(piece => new
            {
                actions = piece.Actions,
                resource = new
                {
                    kind = piece.Target.Kind,
                    id = piece.Target.Id is "" ? "-" : piece.Target.Id,
                    attr = new { piece.Target.Facts },
                },
            }),
        };
        try
        {
            using var response = await _http.PostAsJsonAsync("api/check/resources", call, ct);
            return response.IsSuccessStatusCode
                ? JsonSerializer.Deserialize<Answer>(await response.Content.ReadAsByteArrayAsync(ct), JsonSerializerOptions.Web)
                : throw Outage($"it answered HTTP {(int)response.StatusCode}.");
        }
        catch (JsonException error)
        {
            throw Outage("its answer is not Cerbos's JSON.", error);
        }
        catch (HttpRequestException error) when (error.InnerException is AuthenticationException tls)
        {
            throw Outage(tls.Message, error);
        }
        catch (Exception error) when (HttpFailures.CauseOf(error, ct) is { } cause)
        {
            throw Outage($"{cause}.", error);
        }
    }

    private sealed record Piece(Target Target, string[] Actions, Dictionary<string, Verdict> Verdicts);

    private sealed record Answer(IReadOnlyList<Result?>? Results);

    private sealed record Result(ResultResource? Resource, Dictionary<string, string>? Actions);

    private sealed record ResultResource(string? Kind);
}
