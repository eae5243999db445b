using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.Accounts;
using Uar.Core.People.Passkeys;
using Uar.Core.People.SshKeys;
using Uar.Core.People.Tokens;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Clients;
using Uar.Studio.Shell;

namespace Uar.Server.Pages;

public sealed class ProfileModel(
    ViewProfile viewProfile, ListGrants listGrants, LinkProfile link,
    OwnSshKeys keys, OwnPasskeys passkeys, OwnTokens tokens, IEnumerable<NamedTarget> targets)
    : UarPage
{
    /// <summary>The person's SSH keys. Null if they have none and no target takes SSH keys.</summary>
    public IReadOnlyList<SshKeyView>? Keys { get; private set; }
    public PasskeyList Passkeys { get; private set; } = null!;

    public IReadOnlyList<TokenView> Tokens { get; private set; } = [];

    /// <summary>The token just created, shown once. It is passed in an encrypted cookie, so that the server never stores it.</summary>
    public string? NewToken => TempData[nameof(NewToken)] as string;

    public Profile Profile { get; private set; } = null!;

    public Paged<GrantView> Grants { get; private set; } = null!;

    /// <summary>The offer to add a mail address. Null if the account has one.</summary>
    public ProfileLinkOffer? Link { get; private set; }

    public async Task<IActionResult> OnPostAsync(CancellationToken ct)
    {
        var email = await link.RunAsync(Request.TypedAnswers(), ct);
        return RedirectWithNotice("/profile", $"A link is on its way to {email}. Open it in this browser.");
    }

    public async Task<IActionResult> OnPostAddKeyAsync(CancellationToken ct)
    {
        await keys.AddAsync(Request.Typed()?["key"], ct);
        return RedirectWithNotice("/profile", "The key is added.");
    }

    public async Task<IActionResult> OnPostRemoveKeyAsync(string? id, CancellationToken ct)
    {
        await keys.RemoveAsync(id, ct);
        return RedirectWithNotice("/profile", "The key is removed here, and is being taken off your accounts.");
    }

    public async Task<IActionResult> OnPostRemovePasskeyAsync(string? id, CancellationToken ct)
    {
        await passkeys.RemoveAsync(id, ct);
        return RedirectWithNotice("/profile", "The passkey is removed here. You can delete it from your device too.");
    }

    public async Task<IActionResult> OnPostAddTokenAsync(string? name, string? duration, CancellationToken ct)
    {
        TempData[nameof(NewToken)] = (await tokens.AddAsync(name, duration, ct)).Token;
        return LocalRedirect("/profile#tokens");
    }

    public async Task<IActionResult> OnPostRevokeTokenAsync(string? id, CancellationToken ct)
    {
        await tokens.RevokeAsync(id ?? "", ct);
        return RedirectWithNotice("/profile", "The token is revoked.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        var own = (await keys.ListAsync(ct)).Items;
        Keys = own.Count > 0 || targets.Any(target => target.Client is ISshKeyStore { SshKeys: not SshKeyReach.Off }) ? own : null;
        Tokens = (await tokens.ListAsync(ct)).Items;
        Passkeys = await passkeys.ListAsync(ct);
        Profile = await viewProfile.RunAsync(ct);
        Grants = await listGrants.RunAsync(new GrantFilter(OnlyOwn: true), Paging, ct);
        Link = Profile is { HasAccount: true, Account.Email: null } ? await link.OfferAsync(ct) : null;
    }
}
