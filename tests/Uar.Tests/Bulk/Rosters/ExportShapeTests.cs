using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Errors;
using Uar.Core.Site.Tickets;
using static Uar.Tests.Bulk.Rosters.SampleList;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>Two people, in the shapes that common programs export.</summary>
public sealed class ExportShapeTests
{
    private static readonly Dictionary<string, string> Shapes = new()
    {
        ["a ticket shop"] = """
            Order #,First Name,Last Name,Email,Ticket Type,Attendee #,Buyer Email,Attendee Status
            501,Ines,Moreau,ines@college.test,Standard,90017001,office@college.test,Attending
            502,Tariq,Bello,tariq@college.test,Standard,90017002,office@college.test,Checked In
            """,
        ["a gradebook"] = """
            Student,ID,SIS Login ID,Section,Quiz (77)
            ,,,,Manual Posting
                Points Possible,,,,5.00
            Ines Moreau,311,ines@college.test,BIO 101,4.00
            Tariq Bello,312,tariq@college.test,BIO 101,5.00
            """,
        ["a course's participants"] = """
            First name,Last name,ID number,Department,Email address,Groups
            Ines,Moreau,311,Biology,ines@college.test,
            Tariq,Bello,312,Biology,tariq@college.test,Lab B
            """,
        ["a form"] = """
            Timestamp,What is your full name?,May we email you?,Where can we reach you?
            2027/01/08 9:14:02 AM EST,Ines Moreau,Yes,ines@college.test
            2027/01/08 9:20:44 AM EST,Tariq Bello,No,tariq@college.test
            """,
        ["an anonymous form"] = """
            ID,Start time,Email,Name,Your name,Your email
            1,1/8/27 9:14:02,anonymous,,Ines Moreau,ines@college.test
            2,1/8/27 9:20:44,anonymous,,Tariq Bello,tariq@college.test
            """,
        ["a survey"] = """
            ResponseId,RecipientLastName,RecipientFirstName,RecipientEmail,Q1
            Response ID,Recipient Last Name,Recipient First Name,Recipient Email,Which lab?
            "{""ImportId"":""_recordId""}","{""ImportId"":""last""}","{""ImportId"":""first""}","{""ImportId"":""mail""}",
            R_1,Moreau,Ines,ines@college.test,North
            R_2,Bello,Tariq,tariq@college.test,South
            """,
        ["an address book"] = """
            First Name,Middle Name,Last Name,Organization Name,Organization Title,E-mail 1 - Label,E-mail 1 - Value,E-mail 2 - Value
            Ines,,Moreau,North College,Lecturer,* Work,ines@college.test,
            Tariq,,Bello,North College,Student,* Home,tariq@college.test,
            """,
        ["a mail program's contacts"] = """
            "First Name","Last Name","Address","E-mail Address","E-mail Type","E-mail Display Name"
            "Ines","Moreau","1 Elm Road","ines@college.test","SMTP","Ines Moreau (ines@college.test)"
            "Tariq","Bello","2 Oak Road","tariq@college.test","SMTP","Tariq Bello (tariq@college.test)"
            """,
        ["a directory"] = """
            #TYPE Selected.Microsoft.ActiveDirectory.Management.ADUser
            "GivenName","Surname","Enabled","mail","manager"
            "Ines","Moreau","True","ines@college.test","boss@college.test"
            "Tariq","Bello","True","tariq@college.test","boss@college.test"
            """,
        ["a cloud directory"] = """
            userPrincipalName,displayName,mail,accountEnabled
            ines@college.test,Ines Moreau,,True
            tariq@college.test,Tariq Bello,,True
            """,
        ["a registrar"] = """
            Student,Student Name,Login
            900311,Ines Moreau,ines@college.test
            900312,Tariq Bello,tariq@college.test
            """,
    };

    public static TheoryData<string> Programs => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(Programs))]
    public void Each_export_gives_its_two_people(string program)
    {
        var roster = AccountList.Read(Shapes[program]);

        Assert.Null(roster.Doubt);
        Assert.Equal(
            [("Ines Moreau", "ines@college.test", null), ("Tariq Bello", "tariq@college.test", null)],
            roster.Rows.Select(row => (row["name"], row["email"], row.Error)));
    }

    [Fact]
    public void The_notes_say_what_the_cells_have_decided()
    {
        Assert.Contains("\"Attendee #\" holds numbers, so it is not taken for a name.", AccountList.Read(Shapes["a ticket shop"]).Notes);
        Assert.Superset(
            new HashSet<string> { "These rows belong to the header, and are left out: 2, 3.", "The addresses are taken from \"SIS Login ID\"." },
            AccountList.Read(Shapes["a gradebook"]).Notes.ToHashSet());
    }

    [Fact]
    public void A_number_is_never_a_name_and_a_first_row_without_an_address_is_not_dropped()
    {
        Assert.Contains("\"name\" is missing", AccountList.Read("Name,Email\n311,ines@college.test\n312,tariq@college.test").Doubt);
        Assert.NotNull(AccountList.Read("311,ines@college.test\n312,tariq@college.test").Doubt);
        Assert.Equal(
            ["The address is missing. The link to choose a password goes there.", "'312' is a number, not a name.", null],
            AccountList.Read("Name,Email\nInes Moreau,\n312,tariq@college.test\nWei Chen,wei@college.test").Rows.Select(row => row.Error));
    }

    [Fact]
    public void Two_columns_of_addresses_are_left_to_the_user() =>
        Assert.Contains("Work, Home", AccountList.Read("Name,Work,Home\nInes Moreau,ines@college.test,ines@home.test").Doubt);

    [Theory]
    [InlineData(",", "is too long")]
    [InlineData("\"\n\",", "is too long")]
    [InlineData("\n", "over a million lines")]
    public void A_huge_file_of_nothing_is_refused_while_it_is_read(string piece, string cause)
    {
        var file = RosterFile.Pasted($"name,email\n{string.Concat(Enumerable.Repeat(piece, 9_000_000 / piece.Length))}");
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(cause, Assert.Throws<RefusalException>(() => RosterReader.Read(file, AccountList.Kind)).Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 400_000_000);
    }
}
