using AngleSharp.Dom;
using AngleSharp.Html.Dom;
using AngleSharp.Html.Parser;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Pages;

/// <summary>A page as a browser without JavaScript holds it, after any redirects.</summary>
public sealed record Visit(TestClient Client, string Url, Reply Reply)
{
    public IHtmlDocument Document { get; } = new HtmlParser().ParseDocument(Reply.Text);

    public string Text => One("main").TextContent;

    public static async Task<Visit> OpenAsync(TestClient client, string url) => await FollowAsync(client, url, await client.GetAsync(url));

    public IElement One(string selector) =>
        Document.QuerySelector(selector) ?? throw new InvalidOperationException($"{Url} has no '{selector}':\n{Reply.Text}");

    public Visit Expect(int status) => this with { Reply = Reply.Expect(status) };

    /// <summary>What the main form would send for the field, as it stands.</summary>
    public string ValueOf(string name) => string.Join(',', Entries().Where(entry => entry.Name == name).Select(entry => entry.Value));

    /// <summary>The message that a screen reader would read with the field; null unless the field is marked invalid.</summary>
    public string? MessageAt(string name) => One($"main [name='{name}']") is var control && control.GetAttribute("aria-invalid") == "true"
        ? One("#" + control.GetAttribute("aria-describedby")!.Split(' ')[^1]).TextContent
        : null;

    /// <summary>Submits the main form with these values typed over its own.</summary>
    public async Task<Visit> SubmitAsync(params (string Name, string Value)[] typed) =>
        await FollowAsync(Client, Url, await PostAsync(typed));

    /// <summary>Submits the main form with this file chosen.</summary>
    public async Task<Visit> UploadAsync(string field, string fileName, byte[] bytes)
    {
        using var body = new MultipartFormDataContent { { new ByteArrayContent(bytes), field, fileName } };
        foreach (var (name, value) in Entries().Where(entry => entry.Name != field))
        {
            body.Add(new StringContent(value), name);
        }

        return await FollowAsync(Client, Url, await Client.SendAsync(HttpMethod.Post, Url, body, ("Sec-Fetch-Site", "same-origin")));
    }

    /// <param name="from">The browser's own word on where the form was: its Sec-Fetch-Site header.</param>
    public async Task<Reply> PostAsync((string Name, string Value)[] typed, string from = "same-origin")
    {
        var entries = Entries().Where(entry => typed.All(each => each.Name != entry.Name)).Concat(typed);
        using var body = new FormUrlEncodedContent(entries.Select(entry => KeyValuePair.Create(entry.Name, entry.Value)));
        return await Client.SendAsync(HttpMethod.Post, Url, body, ("Sec-Fetch-Site", from));
    }

    private static async Task<Visit> FollowAsync(TestClient client, string url, Reply reply) =>
        reply.Header("Location") is { } next ? await OpenAsync(client, next) : new Visit(client, url, reply);

    private IEnumerable<(string Name, string Value)> Entries() =>
        from control in One("main form").QuerySelectorAll("[name]")
        let value = control switch
        {
            IHtmlInputElement { Type: "radio" or "checkbox", IsChecked: false } => null,
            IHtmlInputElement input => input.Value,
            IHtmlTextAreaElement area => area.Value,
            IHtmlSelectElement list => list.Value ?? "",
            _ => null,
        }
        where value is not null
        select (control.GetAttribute("name")!, value);
}
