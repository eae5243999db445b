using Uar.Core.People.Accounts;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Jobs;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Steps;
using Uar.Workflows.Model;

namespace Uar.Activities.Accounts;

internal sealed class ProvisionAccount(
    IDirectory directory, IDirectoryChanges changes, AccountPlanner planner,
    AccountBinder accounts, ProfileLinks profiles, SiteSettings site)
    : IServiceActivity
{
    private const string Tag = "UAR | Request ID: ";

    public ActivityDeclaration Declaration => new(
        ActivityNames.Provision,
        "Create account",
        "Makes the requester's directory account, or links the existing one that an approver chose. "
        + "After a profile form it adds the address.")
    {
        Effect = ActivityEffect.CreatesAccount,
        Grants = true,
    };

    public string QueueOf(Step step) => Queues.Directory;

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var request = step.Request;
        if (request.LinksProfile)
        {
            await profiles.CompleteAsync(step.Run, ct);
            return null;
        }

        if (await accounts.AccountOfAsync(request, ct) is not null)
        {
            return null;
        }

        var entry = await FindOwnAsync(request, ct);
        var plan = entry is not null ? new AccountPlan(entry.Username, null)
            : await MadeMeanwhileAsync(request, ct) is { } other ? new AccountPlan(other.Username, other.Id)
            : await planner.ProposeAsync(request, ct);
        entry ??= plan.ExistingId is null
            ? await CreateAsync(request, plan.Username, step.Run.Resource?.AccountFolder, ct)
            : await LinkAsync(request, plan, ct);
        AccountPlanner.Apply(request, plan);
        await accounts.BindAsync(request, entry, plan.ExistingId is null ? AccountOrigin.Created : AccountOrigin.Linked, ct);
        return null;
    }

    private static string TagOf(Request request) => $"{Tag}{request.Id}";

    /// <summary>
    /// A guest can have requests for two events. Returns the account that their other request has created in the meantime, if any.
    /// </summary>
    private async Task<DirectoryAccount?> MadeMeanwhileAsync(Request request, CancellationToken ct) =>
        request is { EventId: not null, LinkedDirectoryId: null } && await directory.FindByEmailAsync(request.Email!, ct) is [var only]
        && only.Description?.StartsWith(Tag, StringComparison.Ordinal) == true
        && await planner.ObjectionToLinkAsync(request, only, ct) is null
            ? only
            : null;

    /// <summary>Finds the account that an earlier attempt at this step created before it failed to commit.</summary>
    private async Task<DirectoryAccount?> FindOwnAsync(Request request, CancellationToken ct) =>
        (await directory.FindByEmailAsync(request.Email!, ct))
            .FirstOrDefault(entry => entry.Description?.StartsWith(TagOf(request), StringComparison.Ordinal) == true);

    private async Task<DirectoryAccount> CreateAsync(Request request, string username, string? folder, CancellationToken ct)
    {
        try
        {
            var account = new NewAccount(username, request.Name, request.Email, TagOf(request)) { Folder = folder };
            return await changes.CreateAccountAsync(account.InReadingOrder(), ct);
        }
        catch (DirectoryRefusedException)
        {
            // A second copy of this job may have been faster.
            if (await FindOwnAsync(request, ct) is { } own)
            {
                return own;
            }

            throw;
        }
    }

    private async Task<DirectoryAccount> LinkAsync(Request request, AccountPlan plan, CancellationToken ct)
    {
        var entry = await directory.FindByIdAsync(plan.ExistingId!, ct)
            ?? throw new StepFailedException($"The account '{plan.Username}', which was to be linked, is no longer in the directory.");
        if (await planner.ObjectionToLinkAsync(request, entry, ct) is { } objection)
        {
            throw new StepFailedException(objection);
        }

        // An address allows a password reset, so a missing one is filled in only with the campus address of this same username.
        var email = request.Email!;
        if (entry.Email is not null || site.UsernameOf(email) != entry.Username)
        {
            return entry;
        }

        await changes.FillEmailAsync(entry.Id, email, ct);
        return entry with { Email = email };
    }
}
