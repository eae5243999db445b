using Uar.Core.Platform.Authorization;

namespace Uar.Server.Demo;

/// <param name="Role">Null for someone who only asks for access.</param>
/// <param name="Description">One line on what this person does.</param>
public sealed record SampleAccount(string Username, string Name, string? Role, string Description)
{
    public string Email => $"{Username}@{DemoSite.Domain}";
}

/// <summary>Registered only under <c>uar demo</c>. Pages ask for it as an optional service.</summary>
/// <param name="Accounts">Empty when the demo runs against a real directory.</param>
/// <param name="Password">Of every sample account.</param>
/// <param name="KeepsMail">False when mail goes to a real server, so that the mailbox stays empty.</param>
public sealed record DemoSite(IReadOnlyList<SampleAccount> Accounts, string Password, bool KeepsMail)
{
    public const string Domain = "example.edu";

    public static readonly IReadOnlyList<SampleAccount> Samples =
    [
        new("student", "Sam Student", null, "Asks for access and follows the request"),
        new("student2", "Sasha Student", null, "A second requester"),
        new("director", "Dana Director", Roles.Director, "Approves or rejects lab requests"),
        new("director2", "Devon Director", Roles.Director, "A second director: the first answer wins"),
        new("faculty", "Frankie Faculty", Roles.Faculty, "Decides what a director refers"),
        new("sponsor", "Sidney Sponsor", Roles.Sponsor, "Vouches for people in their group"),
        new("sponsor2", "Skyler Sponsor", Roles.Sponsor, "A second sponsor"),
        new("approver", "Alex Approver", Roles.Approver, "Decides short-term access"),
        new("approver2", "Avery Approver", Roles.Approver, "A second approver"),
        new("owner", "Oakley Owner", Roles.Owner, "Looks after the workflows"),
        new("auditor", "Aubrey Auditor", Roles.Auditor, "Reads everything and changes nothing"),
        new("admin", "Adrian Admin", Roles.Admin, "Runs the site and handles incidents"),
    ];
}
