namespace Uar.Tests.Support;

/// <summary>The servers that <c>benchmarks/run</c> starts, for the classes that are shared with the tests.</summary>
internal static class TestServices
{
    public static string Postgres => Require("POSTGRES");

    public static string Ldap(string name) => Require($"LDAP_{name}");

    public static string OpenLdap(string name) => Require($"OPENLDAP_{name}");

    public static string Slurm(string name) => Require($"SLURM_{name}");

    public static string Kubernetes(string name) => Require($"KUBE_{name}");

    private static string Require(string name) => Environment.GetEnvironmentVariable($"UAR_TEST_{name}")
        ?? throw new InvalidOperationException($"Use benchmarks/run, which starts the servers and sets UAR_TEST_{name}.");
}
