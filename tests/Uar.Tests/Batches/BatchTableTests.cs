using Uar.Core.Batches;
using Uar.Core.Errors;
using Uar.Core.Rosters;

namespace Uar.Tests.Batches;

public sealed class BatchTableTests
{
    [Fact]
    public void A_table_that_is_handed_back_as_text_keeps_its_rows_and_their_numbers()
    {
        var table = TableReader.Read(
            "Guests\n\nName;E-mail address;Event reason\n\"Chen, Wei\";wei@college.test;\"Two\nlines\"\n\nAda;ada@college.test;\n");

        var entries = BatchTable.Read(table, "file").Entries;

        Assert.Equal([new(4, "Chen, Wei", "wei@college.test") { Event = "Two\nlines" }, new BatchEntry(6, "Ada", "ada@college.test")], entries);
        Assert.Equal(entries, BatchTable.Read(TableReader.Read(BatchTable.TextOf(table)), "pasted").Entries);
    }

    [Theory]
    [InlineData("name,phone\nAda,1", "needs a column \"email\". It has: name, phone.")]
    [InlineData("first name,email\nAda,ada@college.test", "needs a column \"name\"")]
    [InlineData("name,email,Mail\nAda,ada@college.test,ada@institute.test", "Two columns hold the email.")]
    public void A_header_that_leaves_doubt_is_refused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<RefusalException>(() => BatchTable.Read(TableReader.Read(text), "pasted")).Message);
}
