namespace Uar.Studio.Shell;

/// <summary>What the layout tells the tracing script. It is loaded only when <paramref name="IsOn"/>.</summary>
public sealed record BrowserTracing(bool IsOn, double Ratio, bool Clicks);
