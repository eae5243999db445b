using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Accounts;
using Uar.Core.People.ApiClients;
using Uar.Core.People.Blocklist;
using Uar.Core.People.Deputies;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.People.Identities;
using Uar.Core.People.Passkeys;
using Uar.Core.People.Persons;
using Uar.Core.People.Sessions;
using Uar.Core.People.SshKeys;
using Uar.Core.People.Tokens;

namespace Uar.Core.Platform.Storage;

public partial class UarDb
{
    public DbSet<Account> Accounts => Set<Account>();
    public DbSet<ApiClient> ApiClients => Set<ApiClient>();
    public DbSet<BlockedAddress> BlockedAddresses => Set<BlockedAddress>();
    public DbSet<BuiltInGroup> BuiltInGroups => Set<BuiltInGroup>();
    public DbSet<BuiltInMembership> BuiltInMemberships => Set<BuiltInMembership>();
    public DbSet<BuiltInUser> BuiltInUsers => Set<BuiltInUser>();
    public DbSet<ClientToken> ClientTokens => Set<ClientToken>();
    public DbSet<Deputation> Deputations => Set<Deputation>();
    public DbSet<DeviceSignIn> DeviceSignIns => Set<DeviceSignIn>();
    public DbSet<FormerName> FormerNames => Set<FormerName>();
    public DbSet<Identity> Identities => Set<Identity>();
    public DbSet<Passkey> Passkeys => Set<Passkey>();
    public DbSet<Person> People => Set<Person>();
    public DbSet<PersonalToken> PersonalTokens => Set<PersonalToken>();
    public DbSet<PosixId> PosixIds => Set<PosixId>();
    public DbSet<Session> Sessions => Set<Session>();
    public DbSet<SshKey> SshKeys => Set<SshKey>();
}
