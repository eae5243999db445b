namespace Uar.Tests.Support;

/// <summary>The servers that <c>scripts/test</c> starts. A test that asks for a missing one is skipped; under CI it fails.</summary>
public static class TestServices
{
    /// <summary>A postgres:// URL whose user may create databases.</summary>
    public static string Postgres => Require("UAR_TEST_POSTGRES", "PostgreSQL");

    /// <summary>A redis:// URL. All tests share the server, so each needs keys of its own.</summary>
    public static string Redis => Require("UAR_TEST_REDIS", "Redis");

    public static string Ldap(string name) => Require($"UAR_TEST_LDAP_{name}", "Samba");

    public static string OpenLdap(string name) => Require($"UAR_TEST_OPENLDAP_{name}", "OpenLDAP");

    public static string Slurm(string name) => Require($"UAR_TEST_SLURM_{name}", "Slurm");

    public static string Kubernetes(string name) => Require($"UAR_TEST_KUBE_{name}", "Kubernetes");

    /// <summary>Ends the test, so it must be called from a test or its class: in a fixture xunit takes a skip for a failure.</summary>
    public static Exception Missing(string reason)
    {
        Assert.SkipUnless(Environment.GetEnvironmentVariable("CI")?.ToLowerInvariant() is "true" or "1", reason);
        return new InvalidOperationException($"{reason} Under CI no test may be left out.");
    }

    private static string Require(string variable, string server) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value
        ? value
        : throw Missing($"Needs {server}: {variable} is not set. scripts/test sets it.");
}
