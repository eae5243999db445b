using Uar.Core.Platform.Authorization;

namespace Uar.Tests.Connectors.Adapters;

public sealed class DistinguishedNameTests
{
    [Theory]
    [InlineData(@"CN=a\=b\, c,DC=edu", @"cn = A\3Db\2c C, dc=EDU")]
    [InlineData("CN=José,DC=edu", @"CN=Jos\C3\A9,DC=edu")]
    public void Every_way_of_escaping_gives_the_same_name(string one, string other) =>
        Assert.Equal(DistinguishedName.Normalize(one), DistinguishedName.Normalize(other));

    [Fact]
    public void Any_name_stays_one_part_and_reads_back()
    {
        const string letters = "a3Dé ,+\"\\<>;=#*\0";
        foreach (var name in from first in letters from second in letters from third in letters select $"{first}{second}{third}x")
        {
            var dn = DistinguishedName.Child(name, "DC=edu");
            Assert.Equal(2, DistinguishedName.Parts(dn).Count);
            Assert.Equal(name, DistinguishedName.CommonName(dn));
        }
    }
}
