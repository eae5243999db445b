using System.Text;
using Uar.Core.Bulk.Rosters;
using static Uar.Tests.Bulk.Rosters.SampleList;

namespace Uar.Tests.Bulk.Rosters;

/// <summary>What the reader tells the user, and what it asks.</summary>
public sealed class PreviewTests
{
    [Fact]
    public void Bad_rows_have_their_number_and_cause_and_stop_no_other()
    {
        var roster = AccountList.Read("""
            Guests

            name,email,expires,Shirt size
            Ada,ada@college.test,2027-03-14,"S
            or M"
            Bob,bob at college.test
            ,nobody@college.test
            Ada again,ADA@college.test
            Cy,cy@college.test,2027-02-30
            Chen, Wei,wei@college.test,2027-03-14,L
            Di,di@college.test,#N/A
            Ed,ed@college.test,March 2027
            Flo,flo@college.test
            """);

        Assert.Equal([4, 12], roster.Accepted.Select(row => row.Number));
        Assert.Equal([5, 6, 7, 8, 9, 10, 11], roster.Rejected.Select(row => row.Number));
        string[] causes =
            ["not one e-mail address", "name is missing", "row 4 has the same address", "not a date", "has 5 cells", "#N/A", "not a date"];
        Assert.All(causes.Zip(roster.Rejected), each => Assert.Contains(each.First, each.Second.Error));
        Assert.Equal(7, roster.Rows.Single(row => row.IsDuplicate).Number);
        Assert.Equal(
            ["The header is in row 3. What stands above it is left out.", "These columns are not used: Shirt size."], roster.Notes);
    }

    [Fact]
    public void Rejected_rows_can_be_mended_and_sent_again_without_a_question()
    {
        var roster = AccountList.Read(
            "Full name;Mail;Until;Event\nAda;ada@college.test;01/02/2027\nZoë;zoe(at)college.test;03/04/2027;=1+1",
            new() { DayOrder = DayOrder.DayFirst });

        var download = Encoding.UTF8.GetString(RejectedRows.Write(roster));
        var again = AccountList.Read(download.Replace("(at)", "@", StringComparison.Ordinal));

        Assert.Contains("\"'=1+1\"", download);
        Assert.Null(again.Doubt);
        var row = Assert.Single(again.Rows);
        Assert.Equal(
            ("Zoë", "zoe@college.test", "2027-04-03", "=1+1", null), (row["name"], row["email"], row["expires"], row["event"], row.Error));
    }

    [Fact]
    public void A_column_that_was_left_out_stays_out_when_rejected_rows_come_back()
    {
        const string Text = "Name,Email,Until\nAda,ada(at)college.test,2027-03-14";
        var roster = AccountList.Read(Text, new() { Mapping = (AccountList.Read(Text).Layout, ["name", "email", null]) });

        var twice = RejectedRows.Write(AccountList.Read(RejectedRows.Write(roster)));
        var again = AccountList.Read(Encoding.UTF8.GetString(twice).Replace("(at)", "@", StringComparison.Ordinal));

        Assert.Null(Assert.Single(again.Accepted)["expires"]);
        Assert.Equal(["These columns are not used: Until (not used)."], again.Notes);
    }

    [Fact]
    public void A_date_proves_the_order_only_for_dates_that_are_written_like_it()
    {
        var roster = TermList.Read("name,start,end\nSpring,01.03.2027,14.06.2027\nAutumn,09/10/2027,2027-12-15");

        Assert.Contains("09/10/2027 in row 3", roster.DateDoubt);
    }

    [Fact]
    public void Dates_that_a_spreadsheet_may_have_swapped_are_pointed_out()
    {
        static Roster With(DateOnly day) =>
            AccountList.Read(
                TestWorkbook.Of([["name", "email", "expires"], ["Ada", "a@college.test", "14/03/2027"], ["Bob", "b@college.test", day]]));

        Assert.EndsWith("Check that row 3 means 4 Mar 2027.", Assert.Single(With(new DateOnly(2027, 3, 4)).Notes));
        Assert.Empty(With(new DateOnly(2027, 3, 24)).Notes);
    }

    [Fact]
    public void Row_numbers_are_not_taken_for_VPN_usernames()
    {
        var roster = VpnList.Read("ID,Name,Email\n1,Ada,ada@college.test");

        Assert.Equal("ada@college.test", Assert.Single(roster.Accepted)["username"]);
        Assert.Equal(
            ["These columns are not used: ID.", "No column holds \"VPN username\", so \"E-mail address\" is used for it."], roster.Notes);
    }

    [Theory]
    [InlineData("03/04/2027")]
    [InlineData("3.4.27")]
    [InlineData("03-04-2027 17:00")]
    public void Ambiguous_day_and_month_are_asked_for(string date)
    {
        var text = $"name,email,expires\nAda,ada@college.test,2027-03-14\nBob,bob@college.test,{date}";

        var asked = AccountList.Read(text);

        Assert.Contains($"ambiguous: {date} in row 3", asked.DateDoubt);
        Assert.Equal(3, Assert.Single(asked.Rejected).Number);
        Assert.Equal("2027-04-03", AccountList.Read(text, new() { DayOrder = DayOrder.DayFirst }).Rows[1]["expires"]);
        Assert.Equal("2027-03-04", AccountList.Read(text, new() { DayOrder = DayOrder.MonthFirst }).Rows[1]["expires"]);
    }

    [Fact]
    public void A_file_settles_the_order_only_if_it_never_contradicts_itself()
    {
        const string Proven = "name,start,end\nSpring,03/04/2027,14/06/2027\n";
        const string Mixed = $"{Proven}Autumn,09/20/2027,12/12/2027";

        Assert.Equal("2027-04-03", TermList.Read(Proven).Rows[0]["start"]);
        Assert.Equal(["Dates are read with the day first, because row 2 has 14/06/2027."], TermList.Read(Proven).Notes);
        Assert.Contains("Rows 2 and 3 show that the file has both orders", TermList.Read(Mixed).DateDoubt);
        Assert.Contains("not a date with the day first", TermList.Read(Mixed, new() { DayOrder = DayOrder.DayFirst }).Rows[1].Error);
        Assert.Contains("ambiguous", TermList.Read("name,start,end\nSpring,27-03-29,2029-06-11").Rows[0].Error);
    }

    [Theory]
    [InlineData("accounts", "email")]
    [InlineData("accounts", "name")]
    [InlineData("vpn", "username")]
    [InlineData("terms", "end")]
    public void A_missing_column_is_named(string kind, string key)
    {
        var list = All.Single(each => each.Kind.Name == kind);

        // An address can stand in for a VPN username.
        var table = list.Table.Select(
            row => row.Where((_, index) => list.Header[index] != key && (list != VpnList || list.Header[index] != "email")));

        Assert.StartsWith($"The column \"{key}\" is missing. The list has: ", list.Read(Text(table)).ColumnDoubt);
    }

    [Fact]
    public void The_mapping_can_be_changed_and_counts_only_for_its_own_header()
    {
        const string Text = "Nom,Courriel\nAda,ada@college.test";
        var asked = AccountList.Read(Text);
        var choices = new RosterChoices { Mapping = (asked.Layout, ["name", "email"]) };

        Assert.Contains("The list has: Nom, Courriel.", asked.ColumnDoubt);
        Assert.Null(AccountList.Read(Text, choices).Doubt);
        Assert.Equal("Ada", Assert.Single(AccountList.Read(Text, choices).Accepted)["name"]);
        Assert.Equal("Bob", Assert.Single(AccountList.Read("email,name\nbob@college.test,Bob", choices).Accepted)["name"]);
    }

    [Theory]
    [InlineData("name,Work e-mail,Home e-mail\nAda,a@college.test,a@home.test", "More than one column could be \"email\"")]
    [InlineData("name,email,expires,until\nAda,a@college.test,2027-03-14,2027-03-15", "More than one column could be \"expires\"")]
    [InlineData("name,Sponsor e-mail\nAda,sponsor@example.edu", "\"email\" is missing")]
    [InlineData("Ada,Lovelace,ada@college.test", "No header row")]
    public void An_unclear_column_is_asked_for(string text, string doubt) => Assert.Contains(doubt, AccountList.Read(text).ColumnDoubt);

    [Fact]
    public void Columns_that_only_sound_alike_are_left_out()
    {
        var roster = AccountList.Read(
            "Sponsor full name,First,Last,School,Institution,Email\nBob Ross,Ada,King,Arts,Davis,ada@college.test");

        Assert.Equal([null, "firstName", "lastName", null, "institution", "email"], roster.Columns.Select(column => column.Key));
        Assert.Equal(["These columns are not used: Sponsor full name, School."], roster.Notes);
    }

    [Theory]
    [InlineData("Chen, Wei <wei@college.test>\nKing, Ada <ada@college.test>")]
    [InlineData("\"Chen, Wei\" <wei@college.test>;\n\"King, Ada\" <ada@college.test>")]
    [InlineData("Chen, Wei <wei@college.test>; King, Ada <ada@college.test>")]
    [InlineData("\"Chen, Wei\" <wei@college.test>, \"King, Ada\" <ada@college.test>,\r\n")]
    [InlineData("Guest\nChen, Wei <wei@college.test>\nKing, Ada <ada@college.test>")]
    [InlineData("Chen, Wei\twei@college.test\nKing, Ada\tada@college.test")]
    public void Pasted_people_keep_the_commas_in_their_names(string text)
    {
        var roster = AccountList.Read(text);

        Assert.Null(roster.Doubt);
        Assert.Equal(
            ["Chen, Wei wei@college.test", "King, Ada ada@college.test"],
            roster.Rows.Select(row => row.Error ?? $"{row["name"]} {row["email"]}"));
    }

    [Theory]
    [InlineData("King, Ada <ada@college.test>; bob@college.test; Wei Chen <wei@college.test>")]
    [InlineData("bob@college.test, \"King, Ada\" <ada@college.test>, Wei Chen <wei@college.test>")]
    [InlineData("King, Ada <ada@college.test>; Wei Chen <wei@college.test>; bob@college.test")]
    public void A_copied_recipient_without_a_name_is_one_rejected_row(string text) => Assert.Equal(
        ["ada@college.test King, Ada", "bob@college.test The name is missing.", "wei@college.test Wei Chen"],
        AccountList.Read(text).Rows.Select(row => $"{row["email"]} {row.Error ?? row["name"]}").Order());

    [Theory]
    [InlineData("ada\nbob")]
    [InlineData("NetID\nAda\nBob")]
    [InlineData("VPN users of the lab\n\nUsernames\nada\nbob")]
    public void A_VPN_list_may_be_one_column(string text) =>
        Assert.Equal(["ada", "bob"], VpnList.Read(text).Accepted.Select(row => row["username"]));

    [Fact]
    public void A_merged_cell_counts_for_each_of_its_rows_and_hidden_rows_are_pointed_out()
    {
        object[][] rows =
        [
            ["name", "email", "expires"],
            ["Ada", "ada@college.test", new DateOnly(2027, 3, 4)],
            ["Bob", "bob@college.test"],
            ["Cy", "cy@college.test"],
        ];

        var roster = AccountList.Read(new TestWorkbook().Sheet("List", rows, merged: "C2:C3", hiddenRow: 4).ToBytes());

        Assert.Equal(["2027-03-04", "2027-03-04", null], roster.Accepted.Select(row => row["expires"]));
        Assert.Contains("hides or filters out are read too: 1.", Assert.Single(roster.Notes));
    }

    [Fact]
    public void A_workbook_gives_what_its_cells_show()
    {
        object[][] rows =
        [
            ["username"],
            [123456789012345L],
            [new TestWorkbook.Raw(" s=\"2\"", "<v>42</v>")],
            [new TestWorkbook.Raw(" t=\"str\"", "<f>LOWER(B1)</f><v>ada</v>")],
            [new TestWorkbook.Raw(" t=\"e\"", "<f>B1</f><v>#REF!</v>")],
            [new TestWorkbook.Raw("", "<f>B1</f>")],
        ];
        var file = new TestWorkbook().Sheet("Now", rows).Sheet("Later", [["username"], ["bob"]]).ToBytes();

        var roster = VpnList.Read(file);

        Assert.Equal(["123456789012345", "000042", "ada"], roster.Accepted.Select(row => row["username"]));
        Assert.Collection(roster.Rejected, row => Assert.Contains("#REF!", row.Error), row => Assert.Contains("no saved value", row.Error));
        Assert.Equal(["Only the sheet \"Now\" is read, and not: Later."], roster.Notes);
        Assert.Equal("bob", Assert.Single(VpnList.Read(file, new() { Sheet = "later" }).Rows)["username"]);
    }
}
