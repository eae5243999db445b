namespace Uar.Core.Bulk.Rosters;

/// <summary>The columns that all lists of people share. The reader makes one name and one address of them.</summary>
public static class PersonColumns
{
    private const string Whose = "^(student|guest|participant|attendee|recipient|legal|your)s?";

    public static readonly RosterColumn Name = new(
        "name",
        "Name",
        "full name, display name, person, student, student name, guest, guest name, participant, participant name, attendee, attendee name")
    {
        Hint = "fullname|yourname|^names$|first.*last.*name|lastname.*firstname",
        Help = "Or the first and the last name apart.",
    };

    public static readonly RosterColumn FirstName = new(
        "firstName", "First name", "first, given name, given names, forename, fname, name first")
    {
        Hint = $"{Whose}(first|given)name$",
    };

    public static readonly RosterColumn LastName = new("lastName", "Last name", "last, surname, family name, lname, name last")
    {
        Hint = $"{Whose}(last|sur|family)name$",
    };

    public static readonly RosterColumn Email = new(
        "email", "E-mail address", "mail, mail address, e-mail addr, e-mail id, e-mails, e-mail addresses")
    {
        Type = CellType.Address,
        Hint = "email|^address$",
        Help = "Name <address> works too.",
    };
}
