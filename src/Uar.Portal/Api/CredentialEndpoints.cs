using System.Text.Json.Serialization;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;

namespace Uar.Portal.Api;

/// <summary>The portal's routes for the names and the end of a request's account.</summary>
public sealed class CredentialEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        api.MapPost("/admin/check-username", CheckAsync).WithTags(PortalRequestActions.Tag).WithSummary("Say whether a username is free");
        var routes = api.MapGroup(PortalRequestActions.Routes).WithTags(PortalRequestActions.Tag);
        routes.MapPost("/save-credentials", SaveAsync).WithSummary("Store the names and the end; a password is not kept")
            .RenameFields(CredentialsBody.Names);
        routes.MapPost("/update-account", UpdateAsync).WithSummary("Store new names and a new end; the directory is not touched")
            .RenameFields(
                (AccountPlanner.UsernameField, "newLdapUsername"),
                (TermsEditor.VpnField, "newVpnUsername"),
                (TermsEditor.UntilField, "newExpirationDate"));
        routes.MapPost("/reveal-password", RevealAsync).WithSummary("Gone: no password is kept")
            .Produces<Problem>(StatusCodes.Status410Gone, Problem.ContentType);
    }

    private static async Task<Availability> CheckAsync(UsernameBody body, CheckUsername check, CancellationToken ct) =>
        await check.RunAsync(body.Username, body.RequestId, ct) switch
        {
            { InDirectory: true } => new(false, "The directory has this name already.", "ldap"),
            { IsHeldHere: true } use => new(false, "Another request or a VPN record holds this name.", "database", use.RequestId),
            var use when !Usernames.IsValid(use.Name) => new(false, Usernames.Rule),
            _ => new(true, "This name is free."),
        };

    private static async Task<ActionAnswer> SaveAsync(
        [AsParameters] PortalRequestActions desk, CredentialsBody body, CheckUsername check, EditTerms edit)
    {
        var dossier = await desk.LoadAsync();
        var heldUp = dossier is { Request.Status: RequestStatus.Provisioning, Holdup: not null };
        if (dossier.Request.Status != PortalStatus.WithDirectors && !heldUp)
        {
            throw dossier.Unfit("This request is neither with the directors nor held up by an incident.");
        }

        var terms = body.ToTerms();
        var use = await check.RunAsync(terms.Username, desk.Id, desk.Ct);
        if (use.Name != dossier.Request.Username && (use.InDirectory || use.IsHeldHere))
        {
            var taken = RefusalException.Invalid(AccountPlanner.UsernameField, $"The name '{use.Name}' is taken.");
            throw use.InDirectory ? taken : taken.As(RefusalKind.Conflict);
        }

        await edit.RunAsync(desk.Id, terms, desk.Ct);
        return await desk.ReportAsync("The names and the end are stored.", body.Password);
    }

    private static Task<ActionAnswer> UpdateAsync(
        [AsParameters] PortalRequestActions desk, UpdateBody body, CheckUsername check, EditTerms edit) =>
        SaveAsync(desk, new(body.NewLdapUsername, body.NewPassword, body.NewVpnUsername, body.NewExpirationDate), check, edit);

    private static async Task RevealAsync([AsParameters] PortalRequestActions desk)
    {
        await desk.LoadAsync();
        throw new RefusalException(RefusalKind.Gone, "No password is kept. Use resend-activation to mail the holder a link to choose one.");
    }

    private sealed record UsernameBody(string? Username, string? RequestId = null);

    private sealed record Availability(
        bool Available,
        string Message,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Source = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? ExistingRequestId = null);

    private sealed record UpdateBody(
        string? NewLdapUsername, string? NewPassword = null, string? NewVpnUsername = null, string? NewExpirationDate = null);
}

internal sealed record CredentialsBody(
    string? LdapUsername, string? Password = null, string? VpnUsername = null, string? ExpirationDate = null)
{
    public static readonly (string Ours, string Theirs)[] Names =
        [(AccountPlanner.UsernameField, "ldapUsername"), (TermsEditor.UntilField, "expirationDate")];

    public RequestTerms ToTerms() => new(
        ExpirationDate, UserText.Required(LdapUsername, AccountPlanner.UsernameField, 256, "Give a username."), VpnUsername: VpnUsername);
}
