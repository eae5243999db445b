using System.ComponentModel.DataAnnotations.Schema;
using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Storage;
using Uar.Workflows.Policies;

namespace Uar.Core.Processes.Requests;

/// <summary>One person asking for one resource.</summary>
[Index(nameof(DuplicateKey), IsUnique = true)]
[Index(nameof(ClaimedUsername), IsUnique = true)]
[Index(nameof(RenewsGrantId), IsUnique = true)]
[Index(nameof(CreatedAt))]
[Index(nameof(Name), nameof(CreatedAt))]
[Index(nameof(Status), nameof(CreatedAt))]
[Index(nameof(Email))]
[Index(nameof(PersonId))]
[Index(nameof(SponsorId))]
[Index(nameof(AskedById))]
[Index(nameof(ReviewId))]
[Index(nameof(LinkedDirectoryId))]
[Index(nameof(EventId))]
[Index(nameof(ResourceKey), nameof(CreatedAt))]
public sealed class Request : Revised
{
    /// <summary>Stands for the workflow in a request that records a direct grant. No BPMN id can look like it.</summary>
    public const string DirectWorkflow = "(direct)";

    /// <summary>
    /// The name of the answer that holds the reason. Extensions and owners' additions always have it, whatever the form asks.
    /// </summary>
    public const string Justification = "justification";

    public string Id { get; init; } = Ids.New();

    public required string Workflow { get; init; }

    /// <summary>Null only when the diagram names no resource; it can then grant nothing.</summary>
    public string? ResourceKey { get; init; }

    public string Status { get; set; } = RequestStatus.Pending;

    public required string Name { get; init; }

    /// <summary>Lower case. Null for a signed-in requester whose account has no address.</summary>
    public string? Email { get; init; }

    /// <summary>Name and address in lower case. SQLite folds only ASCII letters, so searches fold here.</summary>
    public string SearchText { get; init; } = "";

    /// <summary>The person who is to get the access. Null for a public request until it leads to an account or a grant.</summary>
    public string? PersonId { get; set; }

    /// <summary>The identity with which the requester was signed in.</summary>
    public string? RequesterId { get; init; }

    /// <summary>The person who asked for the requester, if that was someone else. They cannot decide it either.</summary>
    public string? AskedById { get; init; }

    /// <summary>The name and username of <see cref="AskedById"/>, for display only.</summary>
    public string? AskedBy { get; init; }

    /// <summary>The username under which the sponsor was named, in lower case. It is only shown.</summary>
    public string? Sponsor { get; set; }

    /// <summary>The person who vouches for the requester. Null without a sponsor, and until the name is looked up.</summary>
    public string? SponsorId { get; set; }

    /// <summary>
    /// True while the requester's id is hidden from approvers, who must type it. Approval clears it; a rejection does not.
    /// </summary>
    public bool HidesRequester { get; set; }

    public string AnswersJson { get; init; } = "{}";

    /// <summary>
    /// The requester's groups and attributes when they asked. Null for a public request, and where they were not recorded.
    /// </summary>
    public RequesterFacts? Requester { get; init; }

    /// <summary>The version of the agreement that the requester accepted.</summary>
    public string? AgreementVersion { get; init; }

    /// <summary>Set on a renewal: the grant that it would carry on.</summary>
    public string? RenewsGrantId { get; set; }

    /// <summary>Set on an extension: the grant at whose end it would start.</summary>
    public string? ExtendsGrantId { get; set; }

    /// <summary>Set when the request asks for no access, but runs one part of this review.</summary>
    public string? ReviewId { get; init; }

    /// <summary>The first of the events that the form named.</summary>
    public string? EventId { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? VerifiedAt { get; set; }

    /// <summary>When the status became final.</summary>
    public DateTimeOffset? ClosedAt { get; set; }

    /// <summary>Who ended the request from outside its diagram.</summary>
    public string? StoppedBy { get; set; }

    public string? StopReason { get; set; }

    /// <summary>The earliest start of access. Null: once it is approved.</summary>
    public DateTimeOffset? From { get; init; }

    /// <summary>The latest end of access: that of the request's events, or the one that an approver set.</summary>
    public DateTimeOffset? Until { get; set; }

    /// <summary>The ISO duration to which an approver shortened the access. It counts from the grant.</summary>
    public string? Length { get; set; }

    /// <summary>The account's logon name: the signed-in requester's own, else the one that an approver accepted.</summary>
    public string? Username { get; set; }

    /// <summary>The directory id of the existing account that an approver chose, or that a profile link is for.</summary>
    public string? LinkedDirectoryId { get; set; }

    /// <summary>The name of the VPN record. Null means the same as the username.</summary>
    public string? VpnUsername { get; set; }

    /// <summary>Set once the account exists and is bound to the request.</summary>
    public string? AccountId { get; set; }

    public Account? Account { get; set; }

    /// <summary>
    /// Identifies repeats of this request, by a unique index. It is set while the request is open or, if public, while its access lasts.
    /// </summary>
    public string? DuplicateKey { get; set; }

    /// <summary>
    /// Reserves a new account's username against other requests. It is released if the request ends before the account exists.
    /// </summary>
    public string? ClaimedUsername { get; set; }

    [NotMapped]
    public IReadOnlyDictionary<string, object?> Answers => StoredJson.ReadValues(AnswersJson);

    [NotMapped]
    public Target Target => new(Kinds.Request, Id);

    /// <summary>What the request is for, in words. A direct grant with a VPN name gives only VPN access, and is titled so.</summary>
    public string? Title(string? resourceName) =>
        Workflow == DirectWorkflow && VpnUsername is not null ? Grant.VpnOnlyTitle : resourceName ?? ResourceKey;

    /// <summary>True when an account's holder, signed in, asks to tie an address to it.</summary>
    [NotMapped]
    public bool LinksProfile => RequesterId is not null && LinkedDirectoryId == RequesterId;

    /// <summary>True when the address was typed into the form, and so proves nothing until it is confirmed.</summary>
    [NotMapped]
    public bool HasTypedAddress => RequesterId is null || LinksProfile;

    /// <summary>
    /// True if the person is the requester. A public request without a person yet is matched by its address or its linked account.
    /// </summary>
    public bool IsFrom(KnownPerson person) =>
        PersonId is null ? person.Is(LinkedDirectoryId) || (Email is not null && Email == person.Email) : person.Is(PersonId);

    /// <summary>True for the requester, and for whoever asked on their behalf. Both can follow and withdraw the request.</summary>
    public bool IsOwnFor(KnownPerson person) => IsFrom(person) || person.Is(AskedById);

    /// <summary><see cref="IsOwnFor"/> for a query.</summary>
    public static Expression<Func<Request, bool>> OwnFor(KnownPerson person)
    {
        var (personId, accountId, email) = (person.PersonId, person.DirectoryId, person.Email ?? "");
        return request => request.PersonId == personId || request.AskedById == personId
            || (request.PersonId == null && (request.LinkedDirectoryId == accountId || request.Email == email));
    }
}

/// <summary>The statuses that Uar itself gives meaning to. A workflow's tasks may name others.</summary>
public static class RequestStatus
{
    public const string Pending = "pending";
    public const string PendingVerification = "pending_verification";
    public const string PendingSecondAdmin = "pending_second_admin";

    /// <summary>Everyone has answered, and access is being set up.</summary>
    public const string Provisioning = "provisioning";
    public const string Approved = "approved";
    public const string Rejected = "rejected";
    public const string Expired = "expired";
    public const string Withdrawn = "withdrawn";

    /// <summary>An admin gave up on it, or its workflow ended without a status.</summary>
    public const string Cancelled = "cancelled";

    /// <summary>The final status of a review's part, which waits for nobody any more.</summary>
    public const string Closed = "closed";

    public static string Describe(string status) => status switch
    {
        PendingVerification => "Waiting for e-mail confirmation",
        "pending_student_directors" => "Waiting for a student director",
        "pending_faculty" => "Waiting for faculty",
        "pending_sponsor" => "Waiting for the sponsor",
        PendingSecondAdmin => "Waiting for a second admin",
        Pending => "Waiting for approval",
        Provisioning => "Setting up access",
        "" => "Unknown",
        _ => char.ToUpperInvariant(status[0]) + status[1..].Replace('_', ' '),
    };
}
