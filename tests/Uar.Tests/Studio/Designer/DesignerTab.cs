using Microsoft.Playwright;

namespace Uar.Tests.Studio.Designer;

public sealed record DesignerTab(IPage Page)
{
    public ILocator Saved => Page.Locator("#designer-saved");

    public ILocator Notice => Page.Locator("#designer-notice");

    public ILocator Conflict => Page.Locator("#designer-conflict");

    public ILocator Verdict => Page.Locator("#designer-verdict");

    /// <summary>The workflow's name, while nothing is selected.</summary>
    public ILocator Name => Page.Locator("#designer-properties").GetByLabel("Name", new() { Exact = true });

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public async Task RenameAsync(string name)
    {
        await Name.FillAsync(name);
        await Name.BlurAsync();
    }

    public Task WaitUntilSavedAsync() => Assertions.Expect(Saved).ToHaveTextAsync("Draft saved");

    public Task ChooseFileAsync(string name, byte[] file) =>
        Page.Locator("#designer-file").SetInputFilesAsync(new FilePayload { Name = name, MimeType = "application/xml", Buffer = file });

    public async Task ImportAsync(string name, byte[] file)
    {
        await ChooseFileAsync(name, file);
        await Assertions.Expect(Notice).ToContainTextAsync($"{name} is now the draft");
    }

    public async Task<byte[]> DownloadAsync(string button = "Export")
    {
        var download = await Page.RunAndWaitForDownloadAsync(() => Button(button).ClickAsync());
        return await File.ReadAllBytesAsync(await download.PathAsync());
    }

    public async Task PublishAsync()
    {
        await Button("Publish").ClickAsync();
        await Page.Locator("#designer-note").FillAsync("Asked for by the lab");
        await Button("Publish now").ClickAsync();
    }
}
