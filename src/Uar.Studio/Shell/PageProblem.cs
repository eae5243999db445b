namespace Uar.Studio.Shell;

/// <summary>What the error page says.</summary>
public sealed record PageProblem(int Status, string Message)
{
    /// <summary>The posted values, which the error page keeps so that the visitor can try again.</summary>
    public IReadOnlyList<(string Name, string? Value)> Kept { get; init; } = [];

    public string? TraceId { get; init; }

    public string Title => Look.Title;

    public string Icon => Look.Icon;

    private (string Title, string Icon) Look => Status switch
    {
        401 => ("Your session has ended", "lock"),
        403 => ("This is not open to you", "lock"),
        404 => ("We cannot find that", "map-search"),
        409 => ("Things have moved on", "info-circle"),
        410 => ("This link no longer works", "link-off"),
        413 => ("That was too much to send", "file-text"),
        429 => ("Please wait a little", "hourglass"),
        503 => ("Not available right now", "plug-connected-x"),
        >= 500 => ("Something went wrong", "alert-circle"),
        _ => ("That did not work", "alert-circle"),
    };
}
