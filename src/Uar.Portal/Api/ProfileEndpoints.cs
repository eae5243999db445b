using System.Text.Json.Serialization;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Accounts;
using Uar.Core.Processes.Requests;
using Uar.Core.Processes.Vpn;

namespace Uar.Portal.Api;

public sealed class ProfileEndpoints : IEndpoints
{
    public void Map(RouteGroupBuilder api)
    {
        var routes = api.MapGroup("/profile").WithTags("Portal: profile");
        routes.MapGet("", ShowAsync).WithSummary("Show the caller's directory account");
        routes.MapGet("/check-records", CheckRecordsAsync).WithSummary("Show the caller's newest request and VPN record");
        routes.MapPost("/verify-email", LinkAsync).WithSummary("Ask to add an address to the caller's account, which has none")
            .WithDescription("The caller confirms the address by a mailed link, and then a director decides.")
            .RefuseAsInvalid(RefusalKind.Conflict);
    }

    private static async Task<ProfileAnswer> ShowAsync(ViewProfile profile, CancellationToken ct)
    {
        var account = (await profile.RunAsync(ct)).Account;
        return new ProfileAnswer(account.Username, account.Name, account.Email ?? "", account.MemberOf, account.Dn);
    }

    private static async Task<Done> LinkAsync(AddressBody body, LinkProfile link, CancellationToken ct)
    {
        var email = await link.RunAsync(new Dictionary<string, IReadOnlyList<string>> { ["email"] = [body.Email ?? ""] }, ct);
        return new Done($"A link is on its way to {email}. Open it while you are signed in.");
    }

    private static async Task<RecordsAnswer> CheckRecordsAsync(ListRequests requests, ViewOwnVpnRecord vpn, CancellationToken ct)
    {
        var newest = await requests.RunAsync(new RequestFilter(OnlyOwn: true), new Paging(PageSize: 1), ct);
        var request = newest.Items is [var found]
            ? new OwnRequest(found.Id, found.Email, PortalStatus.Of(found.Status), found.VerifiedAt is not null, found.CreatedAt)
            : null;
        var record = await vpn.RunAsync(ct) is { } own
            ? new OwnVpnRecord(own.Id, own.Username, own.Email, PortalStatus.Of(own.State), own.CreatedAt)
            : null;
        var hasEmail = (request?.Email ?? record?.Email) is not null;
        var needsVerification = (request, record) switch
        {
            ({ } lone, null) => !lone.IsVerified || !hasEmail,
            _ => !hasEmail && request?.Status != RequestStatus.Approved,
        };
        return new RecordsAnswer(request is not null, record is not null, needsVerification, hasEmail, request, record);
    }

    private sealed record AddressBody(string? Email);

    private sealed record ProfileAnswer(
        string Username, string DisplayName, string Email, IReadOnlyList<string> Groups, string DistinguishedName);

    private sealed record RecordsAnswer(
        bool HasAccessRequest,
        bool HasVpnAccount,
        bool NeedsVerification,
        bool HasEmail,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] OwnRequest? AccessRequestDetails = null,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] OwnVpnRecord? VpnAccountDetails = null);

    private sealed record OwnRequest(string Id, string? Email, string Status, bool IsVerified, DateTimeOffset CreatedAt);

    private sealed record OwnVpnRecord(string Id, string Username, string? Email, string Status, DateTimeOffset CreatedAt);
}
