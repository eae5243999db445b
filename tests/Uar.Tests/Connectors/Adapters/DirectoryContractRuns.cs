using Uar.Connectors.ActiveDirectory;
using Uar.Connectors.Ldap;
using Uar.Connectors.OpenLdap;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Settings;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Connectors.Adapters;

public sealed class BuiltInDirectoryOnSqliteTests() : BuiltInDirectoryContract(DatabaseKind.Sqlite);

public sealed class BuiltInDirectoryOnPostgresTests() : BuiltInDirectoryContract(DatabaseKind.Postgres);

public abstract class BuiltInDirectoryContract(DatabaseKind kind) : DirectoryContract, IAsyncLifetime
{
    private TestDatabase? _database;

    protected override BuiltInDirectory Directory => new(_database!.Options, TimeProvider.System);

    protected override string Domain => "example.edu";

    protected override string GroupFolder => BuiltInNames.Groups;

    public async ValueTask InitializeAsync() => _database = await DatabaseTemplates.CopyAsync(kind);

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        return _database?.DisposeAsync() ?? ValueTask.CompletedTask;
    }

    protected override string Unique(string name) => name;

    protected override Task NestAsync(string groupDn, string memberGroupDn) => Directory.NestGroupAsync(groupDn, memberGroupDn, Ct);
}

public sealed class LdapDirectoryOnSambaTests : DirectoryContract, IDisposable
{
    private readonly TestDomain _domain = new();
    private readonly LdapDirectory _directory;

    public LdapDirectoryOnSambaTests() => _directory = new(_domain.Settings);

    protected override IDirectory Directory => _directory;

    protected override string Domain => _domain.Domain;

    protected override string GroupFolder => _domain.Groups;

    public void Dispose()
    {
        _directory.Dispose();
        _domain.Dispose();
    }

    protected override string Unique(string name) => _domain.Unique(name);

    protected override Task NestAsync(string groupDn, string memberGroupDn) => Task.Run(() => _domain.AddMember(groupDn, memberGroupDn));
}

public sealed class OpenLdapDirectoryTests : DirectoryContract, IAsyncDisposable
{
    private readonly BareOpenLdap _server = new();
    private readonly OpenLdapDirectory _directory;

    public OpenLdapDirectoryTests() => _directory = new(new LdapSettings
    {
        Url = TestServices.OpenLdap("URL"),
        BindDn = BareOpenLdap.Service,
        BindPassword = TestServices.OpenLdap("PASSWORD"),
        CaFile = TestServices.OpenLdap("CA_FILE"),
        SearchBase = _server.People,
        GroupSearchBase = _server.Groups,
        Domain = Domain,
    });

    protected override IDirectory Directory => _directory;

    protected override string Domain => "example.edu";

    protected override string GroupFolder => _server.Groups;

    protected override bool SaysWhy => false;

    public ValueTask DisposeAsync()
    {
        _directory.Dispose();
        return _server.DisposeAsync();
    }

    protected override string Unique(string name) => _server.Unique(name);

    protected override Task NestAsync(string groupDn, string memberGroupDn) =>
        Task.Run(() => _server.Add(groupDn, "member", memberGroupDn));
}
