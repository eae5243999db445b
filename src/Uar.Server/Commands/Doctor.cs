using System.Data.Common;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using StackExchange.Redis;
using Uar.Connectors.Cerbos;
using Uar.Connectors.Ldap;
using Uar.Connectors.OpenLdap;
using Uar.Connectors.Slack;
using Uar.Core.Access.Resources;
using Uar.Core.People.Directories;
using Uar.Core.People.Identities;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.HumanChecks;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Instances;
using Uar.Core.Provisioning.Targets;
using Uar.Server.Hosting;
using Uar.Server.Security;
using Uar.Server.Settings;
using Uar.Server.SingleSignOn;
using Uar.Server.SingleSignOn.Saml;

namespace Uar.Server.Commands;

internal enum Health
{
    Good,
    Doubtful,
    Failing,
}

internal sealed record Diagnosis(Health Health, string Part, string Message, string? Remedy = null);

/// <summary>Tries each part with the code that the server uses. It changes nothing.</summary>
internal sealed partial class Doctor(ServerSettings settings, IServiceProvider services)
{
    private const string DatabaseRemedy =
        "Check host, port, user and password in DATABASE_URL, and that its database exists.";

    private const string DirectoryRemedy =
        "Check LDAP_URL, LDAP_BIND_DN, LDAP_BIND_PASSWORD and LDAP_SEARCH_BASE. The certificate must name the host in LDAP_URL, "
        + "and come from the CA in LDAP_CA_FILE or from one that the system trusts.";

    private const string MailRemedy =
        "Check SMTP_HOST, SMTP_PORT, SMTP_SECURITY, SMTP_USER and SMTP_PASSWORD. A private CA goes into SMTP_CA_FILE.";

    private const string TurnstileRemedy = "Check TURNSTILE_SECRET_KEY, and that this machine may reach the verification URL.";
    private const string SlackRemedy = "Check SLACK_BOT_TOKEN or SLACK_WEBHOOK_URL, and that this machine may reach Slack.";
    private const string SignOnRemedy = "Check that OIDC_ISSUER is the provider's issuer exactly, and that this machine may reach it.";
    private const string SamlRemedy = "Check the SAML_METADATA_ settings, and that this machine may reach the metadata.";

    private const string CerbosRemedy =
        "Check that CERBOS_ADDRESS is Cerbos's HTTP address (port 3592 unless changed), and that it serves deploy/cerbos/policies.";

    private const string RedisRemedy =
        "Check host, port and password in REDIS_URL. With rediss://, the system must trust the certificate. "
        + "Until then each node counts rate limits by itself.";

    private bool _hasTables;

    public async IAsyncEnumerable<Diagnosis> ExamineAsync([EnumeratorCancellation] CancellationToken ct)
    {
        var notes = settings.Problems.Select(problem => new Diagnosis(Health.Failing, "Settings", problem.ToString()))
            .Concat(settings.Warnings.Select(warning => new Diagnosis(Health.Doubtful, "Settings", warning.ToString())));
        foreach (var note in notes.DefaultIfEmpty(new Diagnosis(Health.Good, "Settings", "Complete.")))
        {
            yield return note;
        }

        yield return await TryAsync("Database", "DATABASE_URL", DatabaseRemedy, () => CheckDatabaseAsync(ct));

        var directory = await TryAsync("Directory", "LDAP_", DirectoryRemedy, () => CheckDirectoryAsync(ct));
        yield return directory;
        if (directory.Health == Health.Good && services.GetRequiredService<IDirectory>() is OpenLdapDirectory openLdap
            && !await openLdap.AreLocksEnforcedAsync(ct))
        {
            yield return new Diagnosis(
                Health.Failing, "Directory",
                "No password policy has pwdLockout on, so accounts that Uar disables could still sign in elsewhere.",
                "Set up the ppolicy overlay with a default policy that has pwdLockout: TRUE, and let LDAP_BIND_DN read it.");
        }

        if (directory.Health == Health.Good && (settings.Ldap is not null || _hasTables))
        {
            foreach (var role in Roles.All.Where(settings.Core.Roles.Groups.Contains))
            {
                yield return await CheckRoleAsync(role, ct);
            }

            await foreach (var finding in ExamineFoldersAsync(ct))
            {
                yield return finding;
            }

            foreach (var group in await ResourceGroupsAsync(ct))
            {
                yield return await CheckGroupAsync(group, ct);
            }
        }

        await foreach (var finding in ExamineTargetsAsync(ct))
        {
            yield return finding;
        }

        yield return await TryAsync("Mail", "SMTP_|EMAIL_FROM", MailRemedy, () => CheckMailAsync(ct));
        yield return await TryAsync("Turnstile", "TURNSTILE_", TurnstileRemedy, () => CheckTurnstileAsync(ct));
        yield return await TryAsync("Slack", "SLACK_", SlackRemedy, () => CheckSlack.RunAsync(services, ct));
        yield return await TryAsync("Sign-on", "OIDC_|APP_URL", SignOnRemedy, () => CheckSignOnAsync(ct));
        if (settings.Saml is not null)
        {
            yield return await TryAsync("SAML", "SAML_|APP_URL", SamlRemedy, () => CheckSamlAsync(ct));
        }

        yield return await TryAsync("Cerbos", "CERBOS_", CerbosRemedy, () => CheckCerbos.RunAsync(services, ct));
        yield return await TryAsync("Redis", "REDIS_URL", RedisRemedy, CheckRedisAsync);
    }

    /// <param name="needs">Parts of setting names, separated by |. The check is skipped while a matching setting has a problem.</param>
    private async Task<Diagnosis> TryAsync(string part, string needs, string remedy, Func<Task<string>> check)
    {
        if (settings.Problems.Any(problem => needs.Split('|').Any(problem.Name.Contains)))
        {
            return new Diagnosis(Health.Doubtful, part, "Not tried: mend its settings first.");
        }

        try
        {
            return new Diagnosis(Health.Good, part, await check());
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            var cause = error switch
            {
                OutageException outage => outage.Diagnosis,
                { InnerException: DbException database } => database.Message,
                _ => error.Message,
            };
            return new Diagnosis(Health.Failing, part, cause, remedy);
        }
    }

    private async Task<string> CheckDatabaseAsync(CancellationToken ct)
    {
        var database = settings.Core.Database;
        var name = "PostgreSQL";
        if (database.Kind == DatabaseKind.Sqlite)
        {
            var file = new SqliteConnectionStringBuilder(database.ConnectionString).DataSource;
            name = $"SQLite in {file}";
            if (!File.Exists(file))
            {
                return $"{name} will be made at the first start.";
            }
        }

        await PortalDatabase.RefuseAsync(database, ct);
        await using var db = Migrators.Bare(
            database.Kind == DatabaseKind.Postgres
                ? database with { ConnectionString = PostgresPools.ForQueues(database.ConnectionString) }
                : database);
        await db.Database.OpenConnectionAsync(ct);
        _hasTables = await Migrators.IsUpToDateAsync(database, ct);
        if (_hasTables && database.Kind == DatabaseKind.Postgres && settings is { Mode: HostMode.Serve, EncryptionSecret: null })
        {
            await using var tables = Migrators.For(database);
            var own = settings.Data.Read(SiteKey.FileName) is { } secret ? new SiteKey(secret).Fingerprint : null;
            if (await tables.FactAsync(SiteKey.Fact, ct) is { } known && known != own)
            {
                throw new StepFailedException(SiteKey.AnotherKey);
            }
        }
        return _hasTables ? $"{name} answers, and is up to date." : $"{name} answers. The next start brings its tables up to date.";
    }

    private async Task<string> CheckDirectoryAsync(CancellationToken ct)
    {
        if (settings.Ldap is null)
        {
            return "The built-in directory is used." + (_hasTables ? "" : " `uar admin create` makes its first admin.");
        }

        await services.GetRequiredService<IDirectory>().CheckAsync(ct);
        return $"{(settings.Ldap.Kind == LdapKind.OpenLdap ? "OpenLDAP" : "Active Directory")} accepts the service account.";
    }

    private async Task<Diagnosis> CheckRoleAsync(string role, CancellationToken ct)
    {
        var setting = role == Roles.Admin ? "LDAP_ADMIN_GROUPS" : DirectorySettings.RoleSetting(role);
        var remedy = settings.Ldap is null
            ? $"Run `uar admin create --role {role}`."
            : $"Check {setting}. Its members count when they are enabled, and within LDAP_SEARCH_BASE.";
        var people = services.GetRequiredService<Principals>();
        var (holders, byClaims) = (0, settings.Core.Roles.Claims.Contains(role));
        var finding = await TryAsync("Roles", setting, remedy, async () =>
        {
            foreach (var group in await people.GroupsOfRoleAsync(role, ct))
            {
                await RequireGroupAsync(group, ct);
            }

            holders = (await services.GetRequiredService<AudienceMembers>().InDirectoryAsync(Audience.Role(role), ct))
                .Where(account => account.IsUsableAt(TimeProvider.System.GetUtcNow()) && settings.Ldap?.Finds(account.Dn) != false)
                .DistinctBy(account => account.Id).Count();
            return $"{role}: {holders} {(holders == 1 ? "person" : "people")}{(byClaims ? ", and those with its claim" : "")}.";
        });
        return finding.Health == Health.Good && holders == 0 && !byClaims
            ? finding with { Health = role == Roles.Admin ? Health.Failing : Health.Doubtful, Remedy = remedy }
            : finding;
    }

    private async Task<Diagnosis> CheckGroupAsync(string dn, CancellationToken ct)
    {
        const string Remedy = "Make the group, or name another in LDAP_GROUP2ADD, LDAP_KAMINO_*_GROUP or the resource.";
        var mayWrite = true;
        var finding = await TryAsync("Groups", "LDAP_", Remedy, async () =>
        {
            // A group that is bound by its id may have been renamed since.
            await using var scope = services.CreateAsyncScope();
            var directory = services.GetRequiredService<IDirectory>();
            var entitlements = scope.ServiceProvider.GetRequiredService<Entitlements>();
            var known = _hasTables ? await entitlements.FindAsync(TargetKeys.Directory, dn, ct) : null;
            var group = (known?.ExternalId is { } id ? await directory.FindGroupAsync(id, ct) : null) ?? await RequireGroupAsync(dn, ct);
            await scope.ServiceProvider.GetRequiredService<ResourceGroups>().RequireHarmlessAsync(group, ct);
            mayWrite = await directory.MayChangeMembersAsync(group, ct);
            return mayWrite ? $"{group.Dn} exists." : $"The service account may not change the members of {group.Dn}.";
        });
        return mayWrite
            ? finding
            : finding with { Health = Health.Failing, Remedy = "Let LDAP_BIND_DN write the group's member attribute." };
    }

    private async Task<IEnumerable<string>> ResourceGroupsAsync(CancellationToken ct)
    {
        List<string> groups = [.. settings.Core.LabGroups.Campus, .. settings.Core.LabGroups.Guest];
        if (_hasTables)
        {
            await using var db = Migrators.For(settings.Core.Database);
            var edited = await db.Resources.Where(resource => resource.EditedAt != null).ToListAsync(ct);
            groups.AddRange(edited.SelectMany(resource => resource.Groups));
        }

        return groups.DistinctBy(DistinguishedName.Normalize);
    }

    private async Task<DirectoryGroup> RequireGroupAsync(string dn, CancellationToken ct) =>
        await services.GetRequiredService<IDirectory>().FindGroupAsync(dn, ct) ?? throw new StepFailedException($"There is no group {dn}.");

    private async Task<string> CheckMailAsync(CancellationToken ct)
    {
        await services.GetRequiredService<IMailTransport>().CheckAsync(ct);
        return settings.Smtp is null ? "Mail stays in the demo's mailbox." : "The SMTP server accepts us. No mail was sent.";
    }

    private async Task<string> CheckTurnstileAsync(CancellationToken ct)
    {
        if (settings.Turnstile is null)
        {
            return "Not used.";
        }

        await using var scope = services.CreateAsyncScope();
        try
        {
            await scope.ServiceProvider.GetRequiredService<IHumanCheck>().RequireAsync("uar-doctor", HumanCheckActions.SignIn, ct);
        }
        catch (RefusalException refusal) when (refusal.Kind == RefusalKind.Invalid)
        {
            // A refusal of the made-up token shows that Turnstile accepted the secret.
        }

        return "Turnstile answers, and accepts the secret.";
    }

    private async Task<string> CheckSignOnAsync(CancellationToken ct)
    {
        if (settings.Oidc is not { } oidc)
        {
            return settings.Saml is null ? "Not used: people sign in with their directory password." : "OpenID Connect is not used.";
        }

        await services.GetRequiredService<ProviderCheck>().RunAsync(ct);
        var callback = settings.Core.Site.Url + SingleSignOnServices.CallbackPath;
        return $"{oidc.Issuer} answers. It must allow the redirect URI {callback}. Only a sign-in tries the secret.";
    }

    private async Task<string> CheckSamlAsync(CancellationToken ct)
    {
        var provider = await services.GetRequiredService<ProviderMetadata>().GetAsync(ct);
        return $"{provider.EntityId} may vouch for {string.Join(", ", provider.Scopes)}. "
            + $"It must know our metadata, {settings.Core.Site.Url}{SamlEndpoints.MetadataPath}.";
    }

    private async Task<string> CheckRedisAsync()
    {
        if (settings.Redis is null)
        {
            return "Not used: rate limits are counted in memory, which is right for one node.";
        }

        var options = settings.Redis.Clone();
        options.AbortOnConnectFail = true;
        try
        {
            await using var redis = await ConnectionMultiplexer.ConnectAsync(options);
            await redis.GetDatabase().PingAsync();
            return "Redis answers.";
        }
        catch (RedisConnectionException error)
        {
            throw new OutageException("Redis", error.FailureType.ToString(), error);
        }
    }
}
