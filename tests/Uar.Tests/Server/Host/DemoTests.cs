using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Settings;
using Uar.Server.Demo;
using Uar.Server.Hosting;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Host;

public sealed class DemoTests
{
    [Theory]
    [InlineData(DatabaseKind.Sqlite)]
    public async Task The_clock_moves_only_forwards_and_a_restart_keeps_time_mail_and_sessions(DatabaseKind database)
    {
        await using var site = await TestSite.StartAsync(database);
        var (director, stranger) = (await site.SignInAsync("director"), site.NewClient());
        var transport = site.Services.GetRequiredService<IMailTransport>();
        foreach (var (to, subject) in new[] { ("ada@example.edu", "First"), ("bob@example.edu", "Other"), ("ada@example.edu", "Second") })
        {
            await transport.SendAsync(new ComposedMail(subject, to, subject, $"Open {site.Url}/verify?token=abc.", "<p>Open</p>"), default);
        }

        foreach (var advance in new[] { "-P1D", "tomorrow", "P9999Y", null })
        {
            Assert.NotNull((await stranger.PostAsync("/api/demo/clock", new { advance })).Expect(400).Json["errors"]!["advance"]);
        }

        var moved = (await stranger.PostAsync("/api/demo/clock", new { advance = "P30D" })).Expect(200).Json["now"]!;
        await site.RestartAsync();

        Assert.Equal(TimeSpan.FromDays(30), site.Clock.Offset);
        Assert.InRange((DateTimeOffset)moved, TimeProvider.System.GetUtcNow().AddDays(29), site.Clock.GetUtcNow());
        Assert.Equal("director", (await director.GetAsync("/api/auth/session"))["username"]);
        var items = (await stranger.GetAsync("/api/demo/mail?to=Ada@example.edu")).Json["items"]!.AsArray();
        Assert.Equal(["First", "Second"], items.Select(mail => mail!["subject"]!.ToString()));
        Assert.Equal("abc", (await site.WaitForMailAsync("ada@example.edu", "second")).Token);

        var body = new { username = "student", password = TestSite.Password };
        var racing = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => site.NewClient().PostAsync("/api/auth/login", body)));
        Assert.All(racing, reply => reply.Expect(200));
        Assert.Equal(1, await site.DbAsync(db => db.Sessions.CountAsync(session => session.Username == "student")));
    }

    [Fact]
    public async Task Each_sample_account_has_its_role_and_follows_a_changed_password()
    {
        await using var site = await TestSite.StartAsync();
        foreach (var sample in DemoSite.Samples)
        {
            var started = await site.InScopeAsync(services =>
                services.GetRequiredService<SignInAsSample>().RunAsync(sample.Username, null, default));
            Assert.Equal(sample.Role, started.Person.Roles.SingleOrDefault());
        }

        await site.RestartAsync(new SiteSetup { Settings = { ["DEMO_PASSWORD"] = "admin-student" } });

        await site.SignInAsync("student", "admin-student");
        await site.SignInAsync("admin", "admin-student");
    }

    [Fact]
    public async Task Against_a_real_directory_the_demo_has_no_sample_accounts()
    {
        using var domain = new TestDomain();
        await using var site = await TestSite.StartAsync(
            new SiteSetup { Settings = new(domain.Variables) { ["LDAP_ADMIN_GROUPS"] = "CN=Admins" } });

        Assert.Empty(domain.FindUsers());
        var refusal = await Assert.ThrowsAsync<RefusalException>(() =>
            site.InScopeAsync(services => services.GetRequiredService<SignInAsSample>().RunAsync("admin", null, default)));
        Assert.Equal(RefusalKind.NotFound, refusal.Kind);
    }

    [Fact]
    public async Task The_mailbox_keeps_only_the_newest_mail_and_survives_a_cut_line()
    {
        var data = new DataFolder(Directory.CreateTempSubdirectory("uar-mail-").FullName);
        var mailbox = new DemoMailbox(data, TimeProvider.System);
        for (var number = 1; number <= DemoMailbox.Capacity + 5; number++)
        {
            await mailbox.SendAsync(new ComposedMail("id", "ada@example.edu", $"{number}", "two\nlines", ""), default);
        }

        await File.AppendAllTextAsync(Directory.GetFiles(data.FullPath).Single(), "{\"id\":\"cut");
        var reopened = new DemoMailbox(data, TimeProvider.System).Read();
        Directory.Delete(data.FullPath, recursive: true);

        Assert.Equal((DemoMailbox.Capacity, "6"), (reopened.Count, reopened[0].Subject));
        Assert.Equal(mailbox.Read(), reopened);
    }
}
