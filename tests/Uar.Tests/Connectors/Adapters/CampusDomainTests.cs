using System.DirectoryServices.Protocols;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.EntityFrameworkCore;
using Uar.Connectors.ActiveDirectory;
using Uar.Connectors.Ldap;
using Uar.Core.People.Directories;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Tests.Server.Host;
using Uar.Tests.Support;

namespace Uar.Tests.Connectors.Adapters;

/// <summary>A domain as campuses have it: several controllers, several OUs, and a service account with few rights.</summary>
public sealed class CampusDomainTests : IDisposable
{
    private readonly TestDomain _domain = new();

    public void Dispose() => _domain.Dispose();

    [Fact]
    public async Task Calls_move_to_the_next_controller_and_stay_there_so_that_a_write_is_read_back_where_it_was_made()
    {
        var samba = new Uri(TestServices.Ldap("URL"));
        using var second = new TcpRelay(samba.Host, samba.Port);
        using var directory = new LdapDirectory(
            _domain.Settings with
            {
                Url = $"{_domain.Settings.Url}, ldaps://{second.Host}:{second.Port}",
                Timeout = TimeSpan.FromSeconds(5),
            });
        var (name, groupDn) = (_domain.Unique("ada"), _domain.AddGroup("lab"));
        _domain.AddUser(name);
        var (ada, group) = ((await directory.FindByUsernameAsync(name, default))!, (await directory.FindGroupAsync(groupDn, default))!);
        Assert.Equal(0, second.Connections);

        _domain.Relay.Stop();
        await directory.AddMemberAsync(group.Id, ada.Id, default);
        _domain.Relay.Resume();
        var before = _domain.Relay.Connections;
        Assert.Equal(Membership.Direct, await directory.MembershipAsync(ada.Id, group.Id, default));
        Assert.NotNull((await directory.SignInAsync(name, TestDomain.Password, default)).Account);
        Assert.Single(await directory.ListAccountsAsync(default));
        Assert.Equal(before, _domain.Relay.Connections);

        second.Hang();
        Assert.NotNull(await directory.FindByIdAsync(ada.Id, default));
        second.Stop();
        _domain.Relay.Stop();
        await Assert.ThrowsAsync<OutageException>(() => directory.CheckAsync(default));
    }

    [Fact]
    public async Task DNS_names_the_controllers_best_first_and_none_outside_the_domain()
    {
        using var dns = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var finding = DomainControllers.FindAsync("ad.example.edu", (IPEndPoint)dns.Client.LocalEndPoint!, default);
        static byte[] Name(string name) =>
            [.. name.Split('.').SelectMany(label => Encoding.ASCII.GetBytes(label).Prepend((byte)label.Length)), 0];
        static byte[] Record(byte priority, string host) =>
            [0xC0, 12, 0, 33, 0, 1, 0, 0, 0, 60, 0, (byte)(6 + Name(host).Length), 0, priority, 0, 100, 1, 133, .. Name(host)];
        var asked = await dns.ReceiveAsync();
        var question = asked.Buffer[12..(12 + Name("_ldap._tcp.dc._msdcs.ad.example.edu").Length + 4)];
        Assert.Equal(Name("_ldap._tcp.dc._msdcs.ad.example.edu"), question[..^4]);
        byte[] answer =
        [
            .. asked.Buffer[..2], 0x81, 0x80, 0, 1, 0, 3, 0, 0, 0, 0, .. question,
            .. Record(10, "dc2.ad.example.edu"), .. Record(0, "evil-ad.example.edu"), .. Record(5, "DC1.ad.example.edu"),
        ];
        await dns.SendAsync(answer, asked.RemoteEndPoint);

        Assert.Equal(["ldaps://dc1.ad.example.edu", "ldaps://dc2.ad.example.edu"], await finding);
    }

    [Fact]
    public async Task Each_refusal_has_its_own_cause_and_a_new_password_unlocks()
    {
        using var directory = new LdapDirectory(_domain.Settings);
        var name = _domain.Unique("ada");
        var dn = _domain.AddUser(name);
        async Task<SignInFailure?> FailureAsync(string typed, string password = TestDomain.Password) =>
            (await directory.SignInAsync(typed, password, default)).Failure;
        Assert.Null(await FailureAsync($"CORP\\{name}"));

        _domain.Send(new ModifyRequest(dn, DirectoryAttributeOperation.Replace, "logonHours", new byte[21]));
        Assert.Equal(SignInFailure.OutsideHours, await FailureAsync(name));
        _domain.Send(new ModifyRequest(dn, DirectoryAttributeOperation.Delete, "logonHours"));
        _domain.Set(dn, "userWorkstations", "KIOSK");
        Assert.Equal(SignInFailure.OtherWorkstation, await FailureAsync(name));
        _domain.Send(new ModifyRequest(dn, DirectoryAttributeOperation.Delete, "userWorkstations"));

        _domain.Set(dn, "lockoutTime", $"{DateTime.UtcNow.ToFileTimeUtc()}");
        Assert.Equal(SignInFailure.Locked, await FailureAsync(name));
        await directory.SetPasswordAsync(
            (await directory.FindByUsernameAsync(name, default))!.Id, "An0ther-Good-Pass!", enable: false, default);
        Assert.Null(await FailureAsync(name, "An0ther-Good-Pass!"));
    }

    [Fact]
    public async Task People_are_found_in_every_base_and_by_primary_group_and_a_resource_chooses_where_accounts_go()
    {
        await using var campus = await Campus.StartRealAsync(DatabaseKind.Sqlite);
        var (domain, setup) = (campus.Domain, campus.Site.Setup);
        var (staff, visitors) = ($"OU=Staff,{domain.Root}", $"OU=Visitors,OU=Staff,{domain.Root}");
        Array.ForEach([staff, visitors], folder => domain.Send(new AddRequest(folder, "organizationalUnit")));
        var (dn, directors) =
            (domain.AddUser(domain.Unique("prim"), "prim@example.edu", folder: staff), setup.Settings["ROLE_DIRECTOR_GROUPS"]!);
        domain.AddMember(directors, dn);
        domain.Set(dn, "primaryGroupID", domain.Read(directors, "primaryGroupToken").Single());
        Assert.DoesNotContain(dn, domain.Read(directors, "member"));
        await campus.Site.RestartAsync(
            setup with { Settings = new(setup.Settings) { ["LDAP_SEARCH_BASE"] = $"{domain.People}; {staff}" } });

        var admin = await campus.As("admin");
        Task<Reply> ChooseAsync(string accountFolder) => admin.PatchAsync("/api/resources/campus-lab", new { accountFolder });
        Assert.Contains("within LDAP_SEARCH_BASE", (await ChooseAsync(domain.Groups)).Expect(400).Text);
        Assert.Contains("has no folder", (await ChooseAsync($"OU=Typo,{staff}")).Expect(400).Text);
        (await ChooseAsync(visitors)).Expect(200);
        var name = domain.Unique("new");
        var id = await campus.AskAndConfirmAsync($"{name}@example.edu");
        await campus.Site.WaitForMailAsync("prim@example.edu", "/decide");
        (await campus.DecideAsync("prim", id)).Expect(200);
        await campus.WaitForStatusAsync(id, "approved");
        Assert.Equal([name], domain.Read($"CN={name},{visitors}", "sAMAccountName"));

        // The domain deletes a tree in no set order, and refuses to delete a group that is still someone's primary group.
        domain.Send(new DeleteRequest(dn));
    }

    [Fact]
    public async Task The_labs_groups_pass_a_resources_checks_and_a_change_to_them_moves_their_holders()
    {
        await using var campus = await Campus.StartRealAsync(DatabaseKind.Sqlite);
        var (domain, setup) = (campus.Domain, campus.Site.Setup);
        await campus.AdmitAsync($"{domain.Unique("ada")}@example.edu");
        await campus.SettleAsync();
        Task StartWithAsync(string group) =>
            campus.Site.RestartAsync(setup with { Settings = new(setup.Settings) { ["LDAP_GROUP2ADD"] = group } });

        var refusal = await Assert.ThrowsAsync<RefusalException>(() => StartWithAsync($"CN=Domain Admins,CN=Users,{domain.BaseDn}"));
        Assert.Matches("power over the directory.*LDAP_GROUP2ADD", refusal.Message);

        // A command whose shell lacks the server's settings moves nobody.
        await UarProcess.RunAsync(
            0, campus.Site.DataFolder, $"admin create-client --name desk --scope audit.read --data {campus.Site.DataFolder}");
        Assert.False(await campus.Site.DbAsync(db => db.WaitingJobs.AnyAsync(job => job.Job.Contains("regroup"))));

        // The directory is away at this start, so a job makes the change.
        var successor = domain.AddGroup("lab-next");
        domain.Relay.Stop();
        await StartWithAsync(successor);
        domain.Relay.Resume();
        await Eventually.TrueAsync(() => Task.FromResult(
            (domain.Read(successor, "member").Length, domain.Read(setup.Settings["LDAP_GROUP2ADD"]!, "member").Length) == (1, 0)));
    }

    [Fact]
    public async Task The_doctor_names_each_right_that_is_missing_and_counts_only_admins_who_can_sign_in()
    {
        await using var smtp = new TestSmtpServer();
        var folder = Directory.CreateTempSubdirectory("uar-doctor-");
        var settings = _domain.Variables.Concat(smtp.Variables).ToDictionary();
        (settings["APP_URL"], settings["INTERNAL_EMAIL_DOMAINS"]) = ("https://access.example.edu", "example.edu");
        (settings["LDAP_BIND_DN"], settings["LDAP_BIND_PASSWORD"]) = (_domain.AddUser(_domain.Unique("svc")), TestDomain.Password);
        settings["LDAP_ADMIN_GROUPS"] = _domain.AddGroup("admins", _domain.AddUser(_domain.Unique("away"), folder: _domain.Root));
        (settings["LDAP_GROUP2ADD"], settings["LDAP_KAMINO_INTERNAL_GROUP"]) = (_domain.AddGroup("lab"), settings["LDAP_ADMIN_GROUPS"]);
        _domain.AddUser(_domain.Unique("ada"));

        var report = await UarProcess.RunAsync(1, folder.FullName, "doctor", settings);
        folder.Delete(recursive: true);

        Assert.Contains(
            "lacks: Create User objects, Write userAccountControl, Write accountExpires, Write lockoutTime, Write mail.", report);
        Assert.Matches("FAIL +Roles +admin: 0 people", report);
        Assert.Matches("FAIL +Groups +The service account may not change the members of CN=lab", report);
        Assert.Matches("FAIL +Groups +The group admins gives the admin role", report);
    }
}
