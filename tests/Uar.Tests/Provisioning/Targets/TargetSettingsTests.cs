using Microsoft.Extensions.Configuration;
using Uar.Server.Settings;

namespace Uar.Tests.Provisioning.Targets;

public sealed class TargetSettingsTests
{
    [Theory]
    [InlineData("A_KIND=mainframe", "TARGET_A_KIND must be one of entra, kubernetes, ldap, postgres, scim, slurm")]
    [InlineData("VPN_KIND=scim", "TARGET_VPN_KIND describes the target 'vpn'")]
    [InlineData("A_KIND=scim A_URL=http://scim.example.edu A_SECRET=s", "TARGET_A_URL must start with https://")]
    [InlineData("A_KIND=ldap A_URL=ldap://ldap.example.edu A_BIND_DN=b A_SECRET=s A_PEOPLE_BASE=p", "TARGET_A_URL must look like ldaps://")]
    [InlineData(
        "A_KIND=ldap A_URL=ldap://127.0.0.1 A_BIND_DN=b A_SECRET=s A_PEOPLE_BASE=p A_UID_RANGE=0-99", "TARGET_A_UID_RANGE must be a range")]
    [InlineData("A_KIND=postgres A_URL=postgres://u:p@db.example.edu/x?sslmode=disable", "TARGET_A_URL turns TLS off")]
    [InlineData("A_KIND=slurm A_CLUSTER=one", "TARGET_A_SACCTMGR is not set")]
    [InlineData("A_KIND=slurm A_CLUSTER=one A_URL=https://slurm.example.edu A_SECRET=nonsense", "TARGET_A_SECRET must be a token")]
    [InlineData("A_KIND=slurm A_CLUSTER=one A_SACCTMGR=x A_USERNAME={{person.login}}", "TARGET_A_USERNAME must give each person")]
    [InlineData("A_KIND=kubernetes A_KUBECONFIG=/no/such/file", "TARGET_A_KUBECONFIG names /no/such/file")]
    [InlineData("A_KIND=entra A_TENANT=t A_CLIENT_ID=c", "TARGET_A_SECRET is not set")]
    public void A_wrong_setting_is_named_with_its_cause(string settings, string problem) =>
        Assert.StartsWith(problem, Assert.Single(Read(settings).Problems).ToString());

    [Fact]
    public void A_misspelt_setting_is_named_and_another_programs_is_not()
    {
        var settings = Read("PROD_DB_KIND=postgres PROD_DB_URL=postgres://u:p@db.example.edu/x PROD_DB_USERNAM=x ARCH=arm64");

        Assert.Equal("prod-db", Assert.Single(settings.Targets).Key);
        Assert.Equal(["TARGET_PROD_DB_USERNAM"], settings.Warnings.Select(note => note.Name)
            .Where(name => name.StartsWith("TARGET_", StringComparison.Ordinal)));
    }

    private static ServerSettings Read(string settings) => ReadSettings.From(
        new ConfigurationBuilder().AddInMemoryCollection(
            settings.Split(' ').Select(pair => pair.Split('=', 2)).ToDictionary(pair => $"TARGET_{pair[0]}", string? (pair) => pair[1]))
                .Build(),
        HostMode.Demo);
}
