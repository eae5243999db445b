using System.Diagnostics;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;

namespace Uar.Tests.Support;

/// <summary>
/// The real Cerbos, from its npm package, on loopback, with the shipped configuration and a copy of the shipped policies.
/// </summary>
public sealed class TestCerbos : IAsyncDisposable
{
    public static readonly string ShippedPolicies = Repository.PathOf("deploy/cerbos/policies");

    private static readonly string Binary = Repository.PathOf("node_modules/@cerbos/cerbos-linux-x64/cerbos-linux-x64");

    private readonly string _folder;
    private readonly int _port = FreePort.Next();
    private readonly List<string> _overrides;
    private Process? _process;

    /// <param name="certificate">With one, it serves HTTPS.</param>
    public TestCerbos(TestCertificate? certificate = null)
    {
        RequireBinary();
        _folder = Directory.CreateTempSubdirectory("cerbos").FullName;
        Directory.CreateDirectory(Path.Combine(_folder, "policies"));
        foreach (var file in Directory.GetFiles(ShippedPolicies))
        {
            File.Copy(file, PolicyFile(Path.GetFileNameWithoutExtension(file)));
        }

        Address = $"{(certificate is null ? "http" : "https")}://127.0.0.1:{_port}";
        _overrides = [$"--set=server.httpListenAddr=127.0.0.1:{_port}", $"--set=server.grpcListenAddr=127.0.0.1:{FreePort.Next()}"];
        if (certificate is not null)
        {
            using var key = certificate.Server.GetECDsaPrivateKey()!;
            File.WriteAllText(Path.Combine(_folder, "tls.crt"), certificate.Server.ExportCertificatePem());
            File.WriteAllText(Path.Combine(_folder, "tls.key"), key.ExportPkcs8PrivateKeyPem());
            _overrides.AddRange([$"--set=server.tls.cert={_folder}/tls.crt", $"--set=server.tls.key={_folder}/tls.key"]);
        }
    }

    public string Address { get; }

    /// <summary>Compiles the shipped policies and runs their tests.</summary>
    public static async Task<(int ExitCode, string Output)> CompileAsync()
    {
        RequireBinary();
        using var process = Run(ShippedPolicies, ["compile", "--strict-evaluation", "--no-color", "."]);
        var output = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (process.ExitCode, string.Concat(output));
    }

    public string PolicyFile(string kind) => Path.Combine(_folder, "policies", $"{kind}.yaml");

    public async Task StartAsync()
    {
        var process = _process = Run(_folder, ["server", $"--config={Repository.PathOf("deploy/cerbos/conf.yaml")}", .. _overrides]);
        var output = Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await Eventually.TrueAsync(async () => process.HasExited || await ListensAsync());
        if (process.HasExited)
        {
            Assert.Fail($"Cerbos did not start: {string.Concat(await output)}");
        }
    }

    public async Task StopAsync()
    {
        using var process = Interlocked.Exchange(ref _process, null);
        process?.Kill();
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Directory.Delete(_folder, recursive: true);
    }

    private static void RequireBinary()
    {
        if (!File.Exists(Binary))
        {
            throw TestServices.Missing("Needs Cerbos, which `npm ci` installs on Linux x64 only.");
        }
    }

    private static Process Run(string folder, IEnumerable<string> arguments) => Process.Start(new ProcessStartInfo(Binary, arguments)
    {
        WorkingDirectory = folder,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment = { ["CERBOS_NO_TELEMETRY"] = "1", ["OTEL_SDK_DISABLED"] = "true" },
    })!;

    private async Task<bool> ListensAsync()
    {
        try
        {
            using var client = new TcpClient();
            await client.ConnectAsync("127.0.0.1", _port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
