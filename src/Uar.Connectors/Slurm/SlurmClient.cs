using System.Text.RegularExpressions;
using Uar.Connectors.Targets;
using Uar.Core.Platform.Errors;
using Uar.Core.Provisioning.Assignments;
using Uar.Core.Provisioning.Clients;
using Uar.Core.Provisioning.Targets;

namespace Uar.Connectors.Slurm;

/// <summary>Gives accounts of one Slurm cluster, through slurmrestd or sacctmgr.</summary>
[TargetKind("slurm")]
internal sealed partial class SlurmClient : ITargetClient
{
    private const string Root = "root";

    private readonly TargetSettings _settings;
    private readonly string _cluster;
    private readonly IAccounting _slurm;

    public SlurmClient(TargetSettings settings)
    {
        (_settings, _cluster) = (settings, settings.Required("CLUSTER", "the cluster's name in Slurm's accounting").ToLowerInvariant());
        _slurm = settings.Text("URL") is null ? new Sacctmgr(settings, _cluster) : new Slurmrestd(settings, _cluster);
        if (_cluster.Length > 0 && !Name().IsMatch(_cluster))
        {
            settings.Problem("CLUSTER", "must name one cluster.");
        }
    }

    /// <summary>Slurm 22.05 silently loses some concurrent changes, and damages its tree of accounts.</summary>
    public bool ChangesOneAtATime => true;

    public async Task CheckAsync(CancellationToken ct)
    {
        if ((await _slurm.OfAccountAsync(Root, ct)).Count == 0)
        {
            throw _settings.Outage(
                $"it shows no cluster named {_cluster}. Check {_settings.NameOf("CLUSTER")}, and that Uar is an operator.");
        }
    }

    public Task CheckRightsAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        _slurm.DeleteAsync(entitlement.Id, $"uar-{Guid.NewGuid():N}", areSeveral: false, ct);

    public async Task<IReadOnlyList<string>> SearchAsync(string text, CancellationToken ct) =>
    [
        .. (await _slurm.OfAccountAsync(account: null, ct)).Select(each => each.Account).Distinct()
            .Where(account => account != Root && account.Contains(text, StringComparison.OrdinalIgnoreCase)),
    ];

    public async Task<FoundEntitlement?> FindAsync(string name, CancellationToken ct) =>
        name.ToLowerInvariant() is var account && Name().IsMatch(account) && (await _slurm.OfAccountAsync(account, ct)).Count > 0
            ? new FoundEntitlement(account, account)
            : null;

    public Task<string?> ObjectionToAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        Task.FromResult(entitlement.Id == Root ? "it is the top of all accounts, and has none of their limits" : null);

    public async Task<IReadOnlyList<Member>?> MembersAsync(FoundEntitlement entitlement, CancellationToken ct) =>
        [.. (await _slurm.OfAccountAsync(entitlement.Id, ct)).Where(each => each.User.Length > 0)
            .Select(each => new Member(each.User, each.User))];

    /// <summary>Slurm takes any user, and makes its record with the first association. So only the name is checked.</summary>
    public Task<FoundUser?> FindUserAsync(string username, CancellationToken ct) => Task.FromResult(
        username.ToLowerInvariant() is var name && name != Root && Name().IsMatch(name) ? new FoundUser(Id: null, name) : null);

    public async Task<Seen> LookAsync(FoundEntitlement entitlement, string member, Wanted wanted, CancellationToken ct)
    {
        if (!Name().IsMatch(member))
        {
            throw new StepFailedException($"'{member}' is no Slurm user.");
        }

        // Run in parallel, as each call takes a quarter of a second.
        var (listing, needsRecord) =
            (_slurm.OfUsersAsync([member, Root], ct), wanted == Wanted.Present ? _slurm.NeedsRecordAsync(member, ct) : null);
        await Task.WhenAll(listing, needsRecord ?? Task.CompletedTask);

        // Every cluster has the user root. An answer without it may be that of a wrong cluster, or of one that hides its users.
        var all = await listing;
        if (all.Count == 0)
        {
            await CheckAsync(ct);
        }

        var byAccount = all.Where(each => each.User == member).ToLookup(each => each.Account == entitlement.Id);
        var own = byAccount[true].ToList();
        var isHeld = own.Count > 0 && (wanted == Wanted.Absent || !own.Exists(each => each.IsStopped));
        return new Associations(isHeld, own, [.. byAccount[false]], needsRecord is not null && await needsRecord);
    }

    public async Task GiveAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        var (_, own, _, needsRecord) = (Associations)seen;
        if (own.Count == 0)
        {
            await _slurm.AddAsync(entitlement.Id, member, needsRecord, ct);
        }

        foreach (var association in own.Where(each => each.IsStopped))
        {
            await _slurm.SetStoppedAsync(association, stopped: false, ct);
        }
    }

    public async Task TakeAsync(FoundEntitlement entitlement, string member, Seen seen, CancellationToken ct)
    {
        var (_, own, others, _) = (Associations)seen;
        try
        {
            // Moves the default account first. Otherwise older versions of Slurm leave the user without one, and newer ones refuse.
            if (own.Exists(each => each.IsDefault) && others.MinBy(each => each.IsStopped) is { } successor)
            {
                await _slurm.MakeDefaultAsync(successor, ct);
            }

            if (own.Count > 0 && !await _slurm.DeleteAsync(entitlement.Id, member, areSeveral: own.Count > 1, ct))
            {
                throw new NotYetException(
                    $"It waits for the running jobs of {member} on {entitlement.Name} to end. No new job can be submitted.");
            }
        }
        catch (Exception error) when (error is NotYetException or StepFailedException)
        {
            foreach (var association in own.Where(each => !each.IsStopped))
            {
                await _slurm.SetStoppedAsync(association, stopped: true, ct);
            }

            throw;
        }
    }

    public void Dispose() => _slurm.Dispose();

    [GeneratedRegex(@"^[a-z0-9_][a-z0-9_.@-]{0,63}\z")]
    private static partial Regex Name();

    /// <param name="Own">The user's associations with the entitlement's account.</param>
    /// <param name="Others">The user's associations with other accounts.</param>
    private sealed record Associations(bool IsHeld, List<Association> Own, List<Association> Others, bool NeedsRecord) : Seen(IsHeld);
}
