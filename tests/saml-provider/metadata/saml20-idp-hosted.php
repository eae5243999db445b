<?php
// As Shibboleth does by default, it signs the response and encrypts the assertion.
$next = json_decode(file_get_contents(getenv('UAR_SAML_FOLDER') . '/next.json'), true);
$metadata['https://idp.example.edu/idp'] = $next['options'] + [
    'host' => '__DEFAULT__',
    'auth' => 'anyone',
    'privatekey' => 'provider.key',
    'certificate' => 'provider.crt',
    'scope' => ['example.edu'],
    'expire' => time() + 3600,
    'attributes.NameFormat' => 'urn:oasis:names:tc:SAML:2.0:attrname-format:uri',
    'assertion.encryption' => true,
    'saml20.sign.response' => true,
    'saml20.sign.assertion' => false,
];
