using Uar.Core.Bulk.Rosters;

namespace Uar.Core.Bulk.Accounts;

/// <summary>The columns of a list of accounts.</summary>
public static class AccountRoster
{
    public static readonly RosterKind Kind = new(
        "accounts",
        [
            PersonColumns.Name with { IsNeeded = true },
            PersonColumns.FirstName,
            PersonColumns.LastName,
            PersonColumns.Email with { IsNeeded = true },
            new("institution", "Institution", "organisation, organization, org, school, college, university, company, affiliation")
            {
                Hint = "institution|organi[sz]ation(?!.*(title|department|unit))",
                Help = "Kept with the results, as the event is.",
            },
            new("event", "Event", "event reason, event name, reason"),
            new("expires", "Last day", "until, end, ends, end date, valid to, valid through, access ends, access until, expiry, expiration")
            {
                Type = CellType.Day,
                Hint = "expir|enddate|until|^last(day|date)ofaccess",
                Help = "Without it, that of the batch.",
            },
            new("username", "Username", "login, logon name, account name, ldap username")
            {
                Type = CellType.Username,
                Help = "Without it, a free name is made from the address.",
            },
            new("internal", "Internal", "is internal")
            {
                Help = "Yes for a campus account, no for a guest. Without it, the address decides.",
            },
            new("kind", "Kind") { Help = "\"vpn\" makes a VPN record instead of an account." },
            new("portal", "Portal", "portal type, vpn portal") { Help = "Of a VPN record: Limited, Management or External." },
        ])
    {
        Check = row => AccountEntryReader.Check(EntryOf(row)),
        Identities = row => AccountEntryReader.KindOf(row["kind"]) == AccountRowKind.Vpn
            ? [("address for a VPN record", row["email"]), ("VPN name", row["username"])]
            : [("address", row["email"]), ("username", row["username"])],
    };

    public static AccountEntry EntryOf(RosterRow row) => new(row.Number, row["name"], row["email"])
    {
        Username = row["username"],
        Kind = row["kind"],
        Internal = row["internal"],
        Portal = row["portal"],
        Until = row["expires"],
        Institution = row["institution"],
        Event = row["event"],
        Fault = row.Error,
    };
}
