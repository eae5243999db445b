using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Settings;
using Uar.Workflows.Time;
using Values = System.Collections.Generic.Dictionary<string, object?>;

namespace Uar.Core.Processes.Mail.Editing;

/// <param name="Name">As Liquid reads it, such as <c>requester.name</c>.</param>
/// <param name="Sample">The value that it has in a preview.</param>
public sealed record MailVariable(string Name, string Meaning, object? Sample);

/// <summary>When a template is sent, and what it can read.</summary>
[Scoped]
public sealed class TemplateGuide(SiteSettings site, TimeProvider clock)
{
    private static readonly Dictionary<string, string> Occasions = new()
    {
        ["access-granted"] = "To the requester, when an existing account gets access",
        ["access-given"] = "To someone whom a list gives a resource, if the admin chose to tell them",
        ["access-revoked"] = "To the holder, when access is ended early",
        ["account-invitation"] = "To the requester, when a new account needs its password",
        ["account-ready"] = "To the holder, when the first password is set",
        ["agreement-needed"] = "To a sponsored person, instead of a renewal, when the resource has got an agreement since they asked",
        ["approval-asked"] = "To each approver, when a request reaches them",
        ["approval-digest"] = "To an approver, for several requests at once",
        ["approval-locked"] = "To the admins, after five wrong ids",
        ["approval-notice"] = "To a role's shared mailbox, when a request reaches the role",
        ["approval-reminder"] = "To each approver who has not answered yet",
        ["daily-check"] = "To the admins, once a day",
        ["deputy-named"] = "To a deputy, and to the person whom they stand in for",
        ["vpn-records-pending"] = "To the faculty and the directors, when an admin adds or imports VPN records",
        ["direct-grants-held"] = "To the admins, when direct grants begin to wait for a second admin",
        ["handover-needed"] = "To the admins, when someone leaves who approves or sponsors",
        ["incident"] = "To the admins, when a step fails for good",
        ["leavers-held"] = "To the admins, when unusually many people seem to have left at once",
        ["password-changed"] = "To the holder, when the password has changed",
        ["password-not-reset"] = "To whoever asks for a new password that Uar cannot set",
        ["password-reset"] = "To whoever asks for a new password",
        ["ssh-key-added"] = "To someone who has added an SSH key on their profile",
        ["passkeys-changed"] = "To someone whose passkey was added, removed or reset",
        ["sign-on-link"] = "To an account's address, when someone asks to link a single sign-on to it",
        ["something-waits"] = "In place of a mail to staff, to someone whose role only a sign-in can check",
        ["site-restored"] = "To the admins, when Uar has started on a database from a backup",
        ["removals-held"] = "To the admins, when reconciliation stops itself",
        ["removals-late"] = "To the admins, when a removal is not confirmed within 15 minutes",
        ["scheduled-action-failed"] = "To the admins, when a scheduled lifecycle action fails",
        ["renewal-digest"] = "To a sponsor, for the renewals that wait",
        ["review-digest"] = "To a reviewer, when a review opens, and as a reminder",
        ["request-cancelled"] = "To the requester, when an admin cancels",
        ["request-repeated"] = "To the requester, when a public form is sent again for a request that waits or is approved",
        ["request-withdrawn"] = "To the requester, when they withdraw",
        ["terms-running-out"] = "To the admins, when no term follows the last one",
        ["ticket-answered"] = "To a ticket's owner, when an admin replies",
        ["ticket-continued"] = "To the admins, when a ticket's owner replies or reopens it",
        ["ticket-opened"] = "To the admins, when someone opens a ticket",
        ["ticket-status"] = "To a ticket's owner, when an admin changes its status",
        ["verify-address"] = "To the requester, after a public form",
    };

    private DateTimeOffset Later => clock.GetUtcNow().AddDays(14);

    private string Deadline => $"{site.Format(Later)} ({site.TimeZone.Id})";

    private MailVariable[] OfSite =>
    [
        new("site.name", "This site's name", site.Name),
        new("site.url", "This site's address", site.Url),
        new("site.timeZone", "The time zone that times are given in", site.TimeZone.Id),
    ];

    private MailVariable[] OfRequest =>
    [
        new("requester.name", "Who asks", "Ada Lovelace"),
        new("requester.email", "Their address", "ada@example.edu"),
        new("requester.username", "Their username, once they have one", "ada"),
        new("resource.name", "What they ask for", "Research cluster"),
        new("resource.key", "Its key", "research-cluster"),
        new("resource.longestDuration", "The longest that it can be held, in words", "30 days"),
        new("askedBy", "Who asked for them, if that was someone else", null),
        new("startsText", "When the access starts, in words; empty unless that is later", null),
        new("period", "For how long they ask, in words", "for 14 days"),
        new("shortenedFrom", "The length that was asked for, if an approver has shortened it", null),
        new(
            "answers", "The form's answers, each with a label and a text",
            new List<Values> { new() { ["label"] = "Reason", ["text"] = "A class" } }),
        new("form", "One answer, as form.NAME", new Values()),
        new("request.title", "The workflow's name", "Temporary access"),
        new("request.workflow", "The workflow's key", "temporary"),
        new("request.id", "The request's id", "sample"),
        new("request.statusText", "Where the request stands, in words", "Approved"),
        new("request.status", "The same as a code", "approved"),
        new("request.createdAt", "When it was sent, for the date filter", clock.GetUtcNow()),
        new("request.until", "The end that was asked for, for the date filter", Later),
        new("reason", "What the approver or admin wrote", "Please ask me if anything is unclear."),
        new("message", "The same as reason", "Please ask me if anything is unclear."),
        new("grant.untilText", "When the access ends, in words", site.FormatEnd(Later)),
        new("grant.until", "The same for the date filter; empty if it does not end", Later),
        new("grant.from", "When the access began, for the date filter", clock.GetUtcNow()),
        new("grant.hours", "How many hours it lasts", 336),
        new("grant.ended", "Whether it is over", false),
        new("grant.superseded", "Whether later access has replaced it", false),
        new("term", "Where terms apply: term.name, term.untilText, and the same of term.next", new Values(Term("This term", Later))
        {
            ["next"] = Term("Next term", Later.AddMonths(4)),
        }),
        new("statusLink", "The requester's own link to the request", $"{site.Url}/status?token=sample"),
        new("extendLink", "Where the holder asks for longer; empty if they cannot", $"{site.Url}/access/sample/extend"),
        new("studioLink", "The request in the studio, for staff", $"{site.Url}/admin/requests/sample"),
    ];

    private MailVariable[] OfTask =>
    [
        new("task.name", "The step that waits", "Director review"),
        new("task.deadline", "When its time runs out", Deadline),
        new("needsRequesterId", "Whether approving needs the requester's id", false),
    ];

    private MailVariable[] OfTicket =>
    [
        new("number", "The ticket's number", "4F2A9C1E"),
        new("subject", "Its subject", "The VPN does not connect"),
        new("category", "Its category, if any", "Network"),
        new("severity", "Its severity, if any", "high"),
        new("status", "Its status, in words", "In progress"),
        new("oldStatus", "For the owner: its status before, if that has changed", "Open"),
        new("username", "Its owner's username", "ada"),
        new("author", "Who wrote, or changed the status", "Ada Lovelace"),
        new("message", "What they wrote, if anything. The admins get the first 200 characters", "It stops at the sign-in."),
        new("ticketLink", "The ticket's page", $"{site.Url}/support/tickets/sample"),
    ];

    private MailVariable[] OfLink =>
    [
        new("link", "The reader's personal link", $"{site.Url}/sample?token=sample"),
        new("linkExpires", "When that link stops working", Deadline),
    ];

    /// <summary>When Uar itself sends the template. Null for one that only workflows send.</summary>
    public static string? OccasionOf(string name) => Occasions.GetValueOrDefault(name);

    /// <summary>
    /// True if a workflow can send the template; false if it needs a link or variables that only Uar's own code supplies.
    /// </summary>
    public static bool SuitsWorkflows(string name) =>
        OccasionOf(name) is null || name is "access-granted" or "access-revoked" or "request-cancelled" or "request-withdrawn";

    /// <summary>True for a mail that exists to deliver its <c>link</c>, so that its text must keep it.</summary>
    public static bool NeedsLink(string name) =>
        name is "verify-address" or "approval-asked" or "approval-reminder" or "account-invitation" or "password-reset";

    /// <summary>True for a mail that Uar sends with a link which acts in the reader's name.</summary>
    public static bool IsPersonal(string name) => NeedsLink(name) || name == "access-granted";

    public IReadOnlyList<MailVariable> VariablesOf(string name) => [.. BesidesSite(name), .. OfSite];

    public Values SampleOf(string name)
    {
        var sample = new Values();
        foreach (var variable in VariablesOf(name))
        {
            if (variable.Name.Split('.') is [var root, var member])
            {
                sample.TryAdd(root, new Values());
                ((Values)sample[root]!)[member] = variable.Sample;
            }
            else
            {
                sample[variable.Name] = variable.Sample;
            }
        }

        return sample;
    }

    private Values Term(string name, DateTimeOffset until) => new() { ["name"] = name, ["untilText"] = site.FormatEnd(until) };

    private MailVariable[] BesidesSite(string name) => name switch
    {
        "approval-asked" or "approval-reminder" =>
            [.. OfLink, .. OfTask, new("deputyOf", "Whom the reader stands in for, if anyone", null), .. OfRequest],
        "verify-address" => [.. OfLink, .. OfTask, .. OfRequest],
        "account-invitation" => [.. OfLink, .. OfRequest],
        "approval-notice" => [.. OfTask, .. OfRequest],
        "password-reset" => [.. OfLink, new("username", "The account's username", "ada")],
        "password-not-reset" =>
            [new("username", "The account's username", "ada"), new("hasEnded", "Set when the cause is that its access has ended", null)],
        "account-ready" or "password-changed" => [new("username", "The account's username", "ada")],
        "passkeys-changed" => [new("change", "What happened", "The passkey “Laptop” was added")],
        "sign-on-link" =>
            [new("link", "Links the sign-in", "https://access.example.edu/login/link"), new("username", "The account", "ada")],
        "something-waits" =>
            [new("link", "The task's personal link, if it has one", null), new("page", "Where to look otherwise", "https://access.example.edu/admin")],
        "ssh-key-added" => [new("fingerprint", "The key's fingerprint", "SHA256:h5Xq2Lw9")],
        "incident" => [new("title", "What failed", "The account was not made"), new("cause", "Why", "A group is missing."), .. OfRequest],
        "approval-digest" or "renewal-digest" =>
        [
            new("lines", "The requests that wait, one line each", new List<string> { "Ada Lovelace", "Charles Babbage" }),
            new("count", "How many they are, as text", "2"),
            new("deadline", "The earliest deadline", site.FormatEnd(Later)),
            new("reminder", "Set when the reader was asked before", null),
            new("handedOver", "Set when an admin is asked in a sponsor's place", null),
        ],
        "review-digest" =>
        [
            new("review", "The review's name", "Spring review"),
            new("count", "How many of its rows wait for the reader, as text", "12"),
            new("deadline", "When it is due", site.FormatEnd(Later)),
            new("silenceEnds", "Set when access ends without an answer", "true"),
            new("reminder", "Set when the reader was asked before", null),
            new("reviewLink", "The reader's page of it", $"{site.Url}/reviews/sample"),
        ],
        "daily-check" =>
        [
            new("day", "The day of the check", TimeText.Day(site.LastDay(clock.GetUtcNow()))),
            new("concerns", "What needs an admin, in a few words each", new List<string> { "1 incident" }),
            new("systems", "Whether the database, the directory and mail answer", new List<string> { "The database answers." }),
            new("expiring", "Requests whose approvers have under 48 hours left", new List<string> { "Ada Lovelace: Director review" }),
            new("incidents", "The incidents that are not closed", new List<string> { "The account was not made" }),
            new("drift", "Where groups differ from the grants", new List<string> { "lab-users: 1 without a grant" }),
            new("lastTerm", "Set when no term follows the last one", $"This term runs until {site.FormatEnd(Later)}."),
            new("directGrants", "Access given outside any workflow since the last check", new List<string> { "ada: Research cluster" }),
            new("verification", "What the last verification of the audit log found", "The log was intact."),
            new("checkpoint", "The end of the audit log's chain, to keep", "sample"),
        ],
        "vpn-records-pending" =>
        [
            new("addedBy", "The admin who added the records", "Charles Babbage"),
            new("count", "How many records there are", "1"),
            new("lines", "The first 100 of them", new List<string> { "ada: Ada Lovelace, ada@example.edu, Limited" }),
        ],
        "deputy-named" =>
        [
            new("absent", "Who is away", "Ada Lovelace"),
            new("deputy", "Who stands in", "Charles Babbage"),
            new("namedBy", "Who named the deputy", "Ada Lovelace"),
            new("period", "From when until when", $"from {site.Format(clock.GetUtcNow())} until {site.FormatEnd(Later)}"),
            new("link", "The list of deputies", $"{site.Url}/admin/deputies"),
        ],
        "terms-running-out" =>
        [
            new("name", "The last term", "This term"),
            new("end", "When it ends", site.FormatEnd(Later)),
            new("renewalsOpen", "When its renewals start", site.Format(clock.GetUtcNow())),
        ],
        "ticket-opened" or "ticket-continued" or "ticket-answered" or "ticket-status" => OfTicket,
        "handover-needed" =>
        [
            new("leaver", "Who has left", "Ada Lovelace (ada)"),
            new("lines", "What they answered for", new List<string> { "Approves Production, read" }),
        ],
        "removals-late" =>
        [
            new("count", "How many removals are late", "1"),
            new("lines", "The first 50 of them", new List<string> { "ada: prod-read. The directory is not answering." }),
        ],
        "leavers-held" or "removals-held" or "scheduled-action-failed" => [],
        _ => [.. OfRequest, new(GrantMail.VpnOnly, "Set when the grant gives VPN access and nothing else of the resource", null)],
    };
}
