using Uar.Core.Bulk.Accounts;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Errors;

namespace Uar.Core.Bulk.Members;

/// <summary>The columns of a list of members.</summary>
public static class MemberRoster
{
    public static readonly RosterKind Kind = new(
        "members",
        [
            new("username", "Username", "user, usernames, login, login name, logon name, account name, user id, net id, sAMAccountName")
            {
                Type = CellType.Username,
                IsNeeded = true,
                Hint = "username|login|^(net|u)id$|^account$",
                StandIn = PersonColumns.Email.Key,
                Help = "Or the address alone.",
            },
            PersonColumns.Email with { Help = "In an admin's list, someone whose address has no account gets one." },
            PersonColumns.Name with { Help = "For a new account. Without it, the address stands in." },
            PersonColumns.FirstName,
            PersonColumns.LastName,
        ])
    {
        Check = row => _ = row["username"] ?? row["email"] ?? throw new RefusalException(RefusalKind.Invalid, PlanMembers.NamesNobody),
        Identities = row => [("username", row["username"]), ("address", row["email"])],
    };

    /// <summary>A login that is an address also stands for the address, unless the row has one.</summary>
    public static AccountEntry EntryOf(RosterRow row) =>
        new(row.Number, row["name"], row["email"] ?? MemberOrder.EntryOf(row.Number, row["username"]).Email)
        {
            Username = row["username"],
            Fault = row.Error,
        };
}
