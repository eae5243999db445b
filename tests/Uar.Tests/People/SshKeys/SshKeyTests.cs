using Uar.Tests.Server.Pages;
using Uar.Tests.Studio.Staff;
using Uar.Tests.Support;

namespace Uar.Tests.People.SshKeys;

public sealed class SshKeyTests
{
    private const string Route = "/api/profile/ssh-keys";

    [Fact]
    public async Task A_key_is_read_as_people_paste_it_and_is_its_owners_alone()
    {
        await using var campus = await Campus.StartAsync();
        var (owner, admin) = (await campus.As("student"), await campus.As("admin"));
        var added = (await owner.PostAsync(Route, new { key = $"  {SampleKeys.Ed25519}\r\n" })).Expect(201);
        Assert.Equal((SampleKeys.Ed25519Fingerprint, "ada@laptop"), (added["fingerprint"], added["comment"]));
        Assert.Equal(added["id"], (await owner.PostAsync(Route, new { key = SampleKeys.Ed25519 }))["id"]);
        (await owner.PostAsync(Route, new { key = SampleKeys.Ecdsa })).Expect(201);

        (string Key, string Why)[] refused =
        [
            ("", "Paste your public key"), (SampleKeys.Ed25519[..60], "cut off"), (SampleKeys.Ecdsa.Insert(64, "\n"), "line end"),
            ($"command=\"id\" {SampleKeys.Ed25519}", "starts with"), ($"{SampleKeys.Ed25519}\n{SampleKeys.Ecdsa}", "one key at a time"),
            (SampleKeys.ShortRsa, "2048 bits"), ("---- BEGIN SSH2 PUBLIC KEY ----", "PuTTY"),
        ];
        foreach (var (key, why) in refused)
        {
            Assert.Contains(why, (await owner.PostAsync(Route, new { key })).Expect(400).Text);
        }

        var answer = (await PasteAsync(owner, "-----BEGIN OPENSSH PRIVATE KEY-----\nsecret-part")).Expect(400).Text;
        Assert.Contains("That is a private key", answer);
        Assert.DoesNotContain("secret-part", answer);

        (await admin.DeleteAsync($"{Route}/{added["id"]}")).Expect(404);
        Assert.Equal(("2", "0"), ((await owner.GetAsync(Route))["total"], (await admin.GetAsync(Route))["total"]));
    }

    internal static async Task<Reply> PasteAsync(TestClient client, string key)
    {
        var token = (await Visit.OpenAsync(client, "/profile")).One("#ssh-keys input[type=hidden]");
        using var form = new FormUrlEncodedContent([new("key", key), new(token.GetAttribute("name")!, token.GetAttribute("value"))]);
        return await client.SendAsync(HttpMethod.Post, "/profile?handler=AddKey", form, ("Sec-Fetch-Site", "same-origin"));
    }
}
