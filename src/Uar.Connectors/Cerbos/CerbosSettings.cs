namespace Uar.Connectors.Cerbos;

/// <param name="AllowBypass">The built-in table answers whenever Cerbos does not. For the demo only.</param>
public sealed record CerbosSettings(Uri Address, string? CaFile, bool AllowBypass)
{
    public const string CaFileSetting = "CERBOS_CA_FILE";

    public IEnumerable<string> Problems() => CertificateCheck.ProblemWith(CaFile, CaFileSetting) is { } problem ? [problem] : [];
}
