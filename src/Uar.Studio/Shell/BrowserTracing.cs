namespace Uar.Studio.Shell;

/// <summary>The settings of the browser's tracing script. The layout loads the script only when <paramref name="IsOn"/>.</summary>
public sealed record BrowserTracing(bool IsOn, double Ratio, bool Clicks);
