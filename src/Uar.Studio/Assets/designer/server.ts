export interface InputDeclaration { name: string; kind: string; help: string; required: boolean; choices: string[] }

export interface Activity {
  name: string;
  title: string;
  help: string;
  waitsForPerson: boolean;
  grants: boolean;
  approves: boolean;
  inputs: InputDeclaration[];
  outcomes: string[];
}

export interface Vocabulary {
  activities: Activity[];
  roles: string[];
  resources: { key: string; name: string }[];
  stages: string[];
  templates: string[];
  endpoints: string[];
  noticeEndpoints: string[];
}

export interface Standing { revision: number; basedOn: number; latest: number }

export interface StoredDraft extends Standing { xml: string; editedBy: string | null }
