using Uar.Connectors.ActiveDirectory;
using Uar.Connectors.Ldap;
using Uar.Connectors.Smtp;
using Uar.Core.Platform.Errors;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

public sealed class LdapConnectionTests : IDisposable
{
    private readonly TestDomain _domain = new();

    private static CancellationToken Ct => TestContext.Current.CancellationToken;

    [Fact]
    [Trait("Fault", "requests 14")]
    public async Task A_certificate_from_another_authority_is_refused_and_named()
    {
        using var stranger = new TestCertificate();

        Assert.Contains("is not trusted. Set LDAP_CA_FILE", await DiagnoseAsync(_domain.Settings with { CaFile = stranger.CaFile }));
        Assert.Contains("is not trusted. Set LDAP_CA_FILE", await DiagnoseAsync(_domain.Settings with { CaFile = null }));
    }

    [Fact]
    public async Task A_trusted_certificate_for_another_host_is_refused()
    {
        await using var other = new TestSmtpServer(SmtpSecurity.Tls, certifiedAddress: "127.0.0.99");
        var settings = _domain.Settings with { Url = $"ldaps://127.0.0.1:{other.Settings.Port}", CaFile = other.Settings.CaFile };

        Assert.Contains("its certificate is for '127.0.0.99'", await DiagnoseAsync(settings));
    }

    [Fact]
    public async Task The_authority_may_stand_anywhere_in_a_bundle_and_is_filed_as_OpenSSL_files_it()
    {
        using var bundle = new TestCertificate();
        await File.AppendAllTextAsync(bundle.CaFile, await File.ReadAllTextAsync(_domain.Settings.CaFile!));
        using var directory = new LdapDirectory(_domain.Settings with { CaFile = bundle.CaFile });
        using var folder = new AuthorityFolder(bundle.CaFile);

        await directory.CheckAsync(Ct);

        var rehashed = Assert.Single(Directory.GetFiles(Path.GetDirectoryName(_domain.Settings.CaFile)!, "*.0"));
        Assert.Contains(Path.GetFileName(rehashed), Directory.GetFiles(folder.Prepare()).Select(Path.GetFileName));
    }

    [Fact]
    public async Task Each_wrong_setting_is_an_outage_that_names_it()
    {
        var good = _domain.Settings;

        Assert.Contains("LDAP_BIND_PASSWORD", await DiagnoseAsync(good with { BindPassword = "wrong" }));
        Assert.Contains("LDAP_SEARCH_BASE", await DiagnoseAsync(good with { SearchBase = $"OU=gone,{_domain.Root}" }));
        Assert.Contains("LDAP_GROUPSEARCH", await DiagnoseAsync(good with { GroupSearchBase = $"OU=gone,{_domain.Root}" }));

        var connections = _domain.Relay.Connections;
        Assert.Contains("must not be empty", await DiagnoseAsync(good with { BindPassword = "" }));
        Assert.Contains("ldaps://host", await DiagnoseAsync(good with { Url = good.Url.Replace("ldaps", "ldap") }));
        Assert.Contains("cannot be read", await DiagnoseAsync(good with { CaFile = $"{good.CaFile}.gone" }));
        Assert.Equal(connections, _domain.Relay.Connections);
    }

    [Fact]
    public async Task A_missing_search_base_is_not_taken_for_a_missing_account()
    {
        using var directory = new LdapDirectory(_domain.Settings with { SearchBase = $"OU=gone,{_domain.Root}" });

        await Assert.ThrowsAsync<OutageException>(() => directory.FindByUsernameAsync("ada", Ct));
    }

    [Fact]
    [Trait("Fault", "requests 14")]
    public async Task Options_that_switch_certificate_checks_off_are_a_problem()
    {
        var file = Path.GetTempFileName();
        await File.WriteAllTextAsync(file, "# lab machine\ntls_reqcert\tallow\n");
        var environment = new Dictionary<string, string> { ["LDAPCONF"] = file };

        Assert.Contains(file, Assert.Single(_domain.Settings.Problems(environment.GetValueOrDefault)));
        environment["LDAPTLS_REQCERT"] = "demand";
        Assert.Empty(_domain.Settings.Problems(environment.GetValueOrDefault));
        environment["LDAPTLS_REQCERT"] = "never";
        Assert.Contains("LDAPTLS_REQCERT=never", Assert.Single(_domain.Settings.Problems(environment.GetValueOrDefault)));
        File.Delete(file);
    }

    [Fact]
    public async Task One_connection_serves_many_calls_and_a_restart_between_them_goes_unnoticed()
    {
        using var directory = new LdapDirectory(_domain.Settings);
        var account = await directory.CreateAccountAsync(new(_domain.Unique("ada"), "Ada", null, "tag"), Ct);
        await directory.CheckAsync(Ct);
        Assert.Equal(1, _domain.Relay.Connections);

        _domain.Relay.Stop();
        _domain.Relay.Resume();

        await directory.FillEmailAsync(account.Id, "ada@example.edu", Ct);
        Assert.Equal(["ada@example.edu"], _domain.Read(account.Dn, "mail"));
        Assert.Equal(2, _domain.Relay.Connections);
    }

    [Fact]
    public async Task While_the_server_is_down_no_call_pretends_to_know_and_afterwards_all_work()
    {
        var name = _domain.Unique("ada");
        var lab = _domain.AddGroup("lab", _domain.AddUser(name));
        using var directory = new LdapDirectory(_domain.Settings);
        var ada = (await directory.FindByUsernameAsync(name, Ct))!;
        Func<Task>[] calls =
        [
            () => directory.IsNameTakenAsync(name, Ct),
            () => directory.SignInAsync(name, TestDomain.Password, Ct),
            () => directory.FindByIdAsync(ada.Id, Ct),
            () => directory.GroupsOfAsync(ada, Ct),
            () => directory.MembersOfAsync(lab, nested: true, Ct),
            () => directory.RemoveMemberAsync(lab, ada.Id, Ct),
        ];

        _domain.Relay.Stop();
        foreach (var call in calls)
        {
            Assert.Contains("cannot be reached", (await Assert.ThrowsAsync<OutageException>(call)).Diagnosis);
        }

        _domain.Relay.Resume();
        await Task.WhenAll(calls.Select(call => call()));
        Assert.Empty(_domain.Read(lab, "member"));
    }

    [Fact]
    public async Task Setting_a_password_is_tried_again_through_a_short_outage()
    {
        using var directory = new LdapDirectory(_domain.Settings with { MaxRetries = 500, RetryDelay = TimeSpan.FromMilliseconds(50) });
        var account = await directory.CreateAccountAsync(new(_domain.Unique("ada"), "Ada", null, "tag"), Ct);
        _domain.Relay.BreakAfter(answerBytes: 0);

        var setting = directory.SetPasswordAsync(account.Id, TestDomain.Password, enable: true, Ct);
        await Eventually.TrueAsync(() => _domain.Relay.Connections > 4);
        _domain.Relay.Resume();
        await setting;

        Assert.True(_domain.CanBind(account.Username, TestDomain.Password));
    }

    [Fact]
    public async Task A_hung_server_costs_few_threads_and_calls_given_up_send_nothing_more()
    {
        var name = _domain.Unique("ada");
        var lab = _domain.AddGroup("lab", _domain.AddUser(name));
        using var healthy = new LdapDirectory(_domain.Settings);
        var ada = (await healthy.FindByUsernameAsync(name, Ct))!;
        using var directory = new LdapDirectory(_domain.Settings with { Timeout = TimeSpan.FromSeconds(2) });

        _domain.Relay.Hang();
        for (var wave = 0; wave < 2; wave++)
        {
            await Task.WhenAll(Enumerable.Range(0, 100).Select(
                _ => Assert.ThrowsAsync<OutageException>(() => directory.RemoveMemberAsync(lab, ada.Id, Ct))));
        }

        // Each stuck thread holds a connection: 16 of those, the healthy one, and the probes.
        Assert.InRange(_domain.Relay.Connections, 2, 20);
        _domain.Relay.Resume();
        await Eventually.TrueAsync(async () => await Record.ExceptionAsync(() => directory.CheckAsync(Ct)) is null);
        Assert.Equal([ada.Dn], _domain.Read(lab, "member"));
    }

    public void Dispose() => _domain.Dispose();

    private static async Task<string> DiagnoseAsync(LdapSettings settings)
    {
        using var directory = new LdapDirectory(settings);
        return (await Assert.ThrowsAsync<OutageException>(() => directory.CheckAsync(Ct))).Diagnosis;
    }
}
