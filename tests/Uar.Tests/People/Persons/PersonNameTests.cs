using Uar.Core.People.Persons;

namespace Uar.Tests.People.Persons;

public sealed class PersonNameTests
{
    [Theory]
    [InlineData("Okafor, Nneka", "Nneka Okafor", "Nneka", "Okafor")]
    [InlineData(" García Márquez ,Gabriel José ", "Gabriel José García Márquez", "Gabriel", "García Márquez")]
    [InlineData("Ada King Lovelace", "Ada King Lovelace", "Ada", "Lovelace")]
    [InlineData("Martin King, Jr.", "Martin King, Jr.", "Martin", "King")]
    [InlineData("Martin King III", "Martin King III", "Martin", "King")]
    [InlineData("King, Martin, Jr.", "Martin King Jr.", "Martin", "King")]
    [InlineData("King, Jr., Martin", "Martin King Jr.", "Martin", "King")]
    [InlineData("King Jr., Martin", "Martin King Jr.", "Martin", "King")]
    [InlineData("King, Martin Jr", "Martin King Jr", "Martin", "King")]
    [InlineData("Grace Hopper, Ph.D.", "Grace Hopper, Ph.D.", "Grace", "Hopper")]
    [InlineData("Rahman, Md", "Md Rahman", "Md", "Rahman")]
    [InlineData("Ann Lee, Physics, Room 4", "Ann Lee, Physics, Room 4", "Ann", "Lee")]
    [InlineData("Cher", "Cher", "Cher", null)]
    [InlineData(",", ",", null, null)]
    public void A_typed_name_is_put_in_reading_order(string typed, string display, string? given, string? family) =>
        Assert.Equal(new PersonName(display, given, family), PersonName.Parse(typed));
}
