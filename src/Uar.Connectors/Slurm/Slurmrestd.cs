using System.Buffers.Text;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;
using static Uar.Connectors.Targets.JsonApi;

namespace Uar.Connectors.Slurm;

/// <summary>Calls Slurm's REST server. Its statuses say little, so failures are told apart by their error numbers.</summary>
internal sealed class Slurmrestd : IAccounting
{
    private const int OldestVersion = 38;
    private const int NewestVersion = 45;

    /// <summary>From this version on, one call adds a user with their association.</summary>
    private const int UsersAssociationVersion = 40;

    private const int NoChange = 1900;
    private const int JobsActive = 7001;
    private const int NothingFound = 9003;

    /// <summary>A wrong token, missing rights, and the deletion of a default account.</summary>
    private static readonly int[] Refusals = [1007, 2002, 7009];

    private readonly TargetSettings _settings;
    private readonly string _cluster;
    private readonly JsonApi _api;
    private int _version;

    public Slurmrestd(TargetSettings settings, string cluster)
    {
        var (url, token) = (settings.WebUrl("URL", "slurmrestd's address"), settings.Token("a token from `scontrol token`"));
        var user = settings.Read.Parse(settings.NameOf("SECRET"), UserOf);
        (_settings, _cluster, _version) = (settings, cluster, settings.Read.Parse(settings.NameOf("API_VERSION"), ParseVersion));
        _api = new JsonApi(settings, () => Connect(settings, url), AuthorizeAsync, json => $"{ErrorsIn(json).FirstOrDefault()?["error"]}");

        Task AuthorizeAsync(HttpRequestMessage request, CancellationToken ct)
        {
            request.Headers.Add("X-SLURM-USER-NAME", user);
            request.Headers.Add("X-SLURM-USER-TOKEN", token);
            return Task.CompletedTask;
        }
    }

    public Task<List<Association>> OfAccountAsync(string? account, CancellationToken ct) =>
        ListAsync(account is null ? "" : $"&account={Escape(account)}", ct);

    public Task<List<Association>> OfUsersAsync(string[] users, CancellationToken ct) =>
        ListAsync($"&user={Escape(string.Join(',', users))}", ct);

    public async Task<bool> NeedsRecordAsync(string user, CancellationToken ct) => await VersionAsync(ct) < UsersAssociationVersion
        && (await CallAsync(HttpMethod.Get, $"user/{Escape(user)}", body: null, $"show {user}", ct)).Json?["users"] is JsonArray { Count: 0 };

    public async Task AddAsync(string account, string user, bool withRecord, CancellationToken ct)
    {
        // For a user who exists, a post to "users" would reset their admin level.
        var associations = new[] { new { cluster = _cluster, account, user } };
        var condition = new { accounts = (string[])[account], clusters = (string[])[_cluster], users = (string[])[user] };
        var (path, body) = await VersionAsync(ct) >= UsersAssociationVersion
            ? ("users_association", new { association_condition = condition, user = new { } })
            : withRecord ? ("users", new { users = new[] { new { name = user, associations } } })
            : ("associations", (object)new { associations });

        // Newer versions pass over an account that does not exist, and say only that nothing has changed.
        if (await CallAsync(HttpMethod.Post, path, body, $"add {user} to {account}", ct) is var answer
            && (!answer.IsSuccess || NumbersIn(answer).Count > 0) && (await OfAccountAsync(account, ct)).Count == 0)
        {
            throw new StepFailedException($"{_settings.Title} has no account {account} any more.");
        }
    }

    /// <summary>With an empty user the plural route would delete the whole account. <see cref="Escape"/> refuses an empty name.</summary>
    public async Task<bool> DeleteAsync(string account, string user, bool areSeveral, CancellationToken ct)
    {
        var path = $"{(areSeveral ? "associations" : "association")}?cluster={_cluster}&account={Escape(account)}&user={Escape(user)}";
        return !NumbersIn(await CallAsync(HttpMethod.Delete, path, body: null, $"remove a user from {account}", ct)).Contains(JobsActive);
    }

    public async Task SetStoppedAsync(Association association, bool stopped, CancellationToken ct)
    {
        object limit = stopped ? 0 : await VersionAsync(ct) == OldestVersion ? -1 : new { set = true, infinite = true };
        await ChangeAsync(association, isDefault: null, jobs: new { total = limit, per = new { submitted = limit } }, ct);
    }

    public async Task MakeDefaultAsync(Association association, CancellationToken ct) =>
        await ChangeAsync(association, isDefault: await VersionAsync(ct) == OldestVersion ? 1 : true, jobs: null, ct);

    public void Dispose() => _api.Dispose();

    private static int ParseVersion(string text) =>
        text.Split('.') is ["v0", "0", var last] && int.TryParse(last, out var version) && version >= OldestVersion
            ? version
            : throw new FormatException($"must be a version such as v0.0.{OldestVersion} or later, not '{text}'.");

    /// <summary>Reads the username from the token's claims, because the server wants it in a header as well.</summary>
    private static string UserOf(string token)
    {
        try
        {
            var claims = JsonNode.Parse(Base64Url.DecodeFromChars(token.Split('.').ElementAtOrDefault(1)));
            return (claims?["sun"] ?? claims?["username"])?.ToString() ?? throw new FormatException();
        }
        catch (Exception error) when (error is FormatException or JsonException or InvalidOperationException)
        {
            throw new FormatException("must be a token from `scontrol token`: what follows SLURM_JWT=.", error);
        }
    }

    private static IEnumerable<JsonNode> ErrorsIn(JsonNode? json) => (json?["errors"] as JsonArray ?? []).OfType<JsonNode>();

    private static List<int> NumbersIn(JsonAnswer answer) => [.. ErrorsIn(answer.Json).Select(error => (int?)error["error_number"] ?? 0)];

    /// <summary>Later versions wrap a number that can be unset.</summary>
    private static bool IsZero(JsonNode? limit) => limit is JsonObject wrapped
        ? (bool?)wrapped["set"] == true && (bool?)wrapped["infinite"] != true && IsZero(wrapped["number"])
        : limit?.ToString() == "0";

    private async Task<List<Association>> ListAsync(string filter, CancellationToken ct)
    {
        var answer = await CallAsync(HttpMethod.Get, $"associations?cluster={_cluster}{filter}", body: null, "list its associations", ct);
        return NumbersIn(answer).Contains(NothingFound) ? [] : _api.ListIn(answer.Json
            ?? new JsonObject(), "associations").ConvertAll(each =>
            new Association(
                _api.TextIn(each, "account"), $"{each["user"]}", $"{each["partition"]}", $"{each["is_default"]}" is "1" or "true",
                IsZero(each["max"]?["jobs"]?["total"]) && IsZero(each["max"]?["jobs"]?["per"]?["submitted"]))
            {
                ResourceLimits = each["max"]?["tres"],
            });
    }

    private Task<JsonAnswer> ChangeAsync(Association association, object? isDefault, object? jobs, CancellationToken ct)
    {
        var (account, user, partition, _, _) = association;
        var changed = new
        {
            cluster = _cluster,
            account,
            user,
            partition = partition.Length == 0 ? null : partition,
            is_default = isDefault,
            max = new { jobs, tres = association.ResourceLimits },
        };
        return CallAsync(HttpMethod.Post, "associations", new { associations = new[] { changed } }, $"change {user} on {account}", ct);
    }

    /// <returns>A successful answer, or one whose only errors are "nothing found", "no change" or "jobs active".</returns>
    private async Task<JsonAnswer> CallAsync(HttpMethod method, string path, object? body, string deed, CancellationToken ct)
    {
        var answer = await SendAsync(method, await VersionAsync(ct), path, body, ct);
        var numbers = NumbersIn(answer);
        return numbers.Intersect(Refusals).Any() ? throw _api.Refusal(answer, deed)
            : answer.Status == HttpStatusCode.NotModified
                || (numbers.Count > 0 && !numbers.Except([NoChange, NothingFound, JobsActive]).Any()) ? answer
            : _api.Require(answer, deed);
    }

    /// <summary>
    /// Ignores cancellation once the call has begun: slurmrestd 22.05 keeps a core busy for good when its client hangs up.
    /// </summary>
    private Task<JsonAnswer> SendAsync(HttpMethod method, int version, string path, object? body, CancellationToken ct)
    {
        ct.ThrowIfCancellationRequested();
        return _api.SendAsync(method, $"slurmdb/v0.0.{version}/{path}", body, CancellationToken.None);
    }

    /// <summary>Each release of Slurm serves a few versions. Unless a setting names one, the newest that answers is used.</summary>
    private async Task<int> VersionAsync(CancellationToken ct)
    {
        for (var version = NewestVersion; _version == 0; version--)
        {
            var answer = await SendAsync(HttpMethod.Get, version, "tres", body: null, ct);
            if (answer.Json?["meta"] is not null && !answer.IsNotFound)
            {
                _version = version;
            }
            else if (!answer.IsNotFound || version == OldestVersion)
            {
                _api.Require(answer, "name a version of its accounting API");
                throw _settings.Outage($"it does not answer like slurmrestd. Check {_settings.NameOf("URL")}.");
            }
        }

        return _version;
    }
}
