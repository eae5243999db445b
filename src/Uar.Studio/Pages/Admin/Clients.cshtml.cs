using Microsoft.AspNetCore.Mvc;
using Uar.Core.People.ApiClients;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Studio.Shell;
using Uar.Studio.Staff;

namespace Uar.Studio.Pages.Admin;

public sealed class ClientsModel(ListClients list, CreateClient create, ReplaceSecret replace, RevokeClient revoke, Gate gate) : StudioPage
{
    private const string SecretKey = "ClientSecret";

    public static IEnumerable<Choice> ScopeChoices => Scopes.All.Select(scope => new Choice(scope, scope, Scopes.Describe(scope)));

    public bool Revoked => Request.Query["show"] == "revoked";

    public Paged<ClientView> Clients { get; private set; } = null!;

    public bool MayManage { get; private set; }

    /// <summary>
    /// The new credentials, shown once. They are passed in an encrypted cookie, so that the server never stores the secret.
    /// </summary>
    public ClientCredentials? Fresh => TempData[SecretKey] is string[] and [var name, var secret] ? new(name, secret) : null;

    public async Task<IActionResult> OnPostAsync(string? name, string? purpose, string[] scopes, CancellationToken ct) =>
        Show(await create.RunAsync(new NewClient(name, purpose, scopes), ct));

    public async Task<IActionResult> OnPostReplaceAsync(string? client, int seen, CancellationToken ct) =>
        Show(await replace.RunAsync(client, seen, ct));

    public async Task<IActionResult> OnPostRevokeAsync(string? client, CancellationToken ct)
    {
        await revoke.RunAsync(client, ct);
        return RedirectWithNotice("/admin/clients", $"{client} is revoked. Its secret and its tokens no longer work.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        Clients = await list.RunAsync(Revoked, Paging.ReadFromTheTop(), ct);
        MayManage = await gate.AllowsAsync(Actions.Manage, Target.All(Kinds.Client), ct);
    }

    private LocalRedirectResult Show(ClientCredentials fresh)
    {
        TempData[SecretKey] = new[] { fresh.Name, fresh.Secret };
        return LocalRedirect("/admin/clients");
    }
}
