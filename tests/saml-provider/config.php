<?php
// SimpleSAMLphp as the tests' identity provider. A test's folder holds its key, Uar's metadata, and what the next answer is to be.
$folder = getenv('UAR_SAML_FOLDER');
$config = [
    'baseurlpath' => getenv('UAR_SAML_URL') . '/',
    'certdir' => $folder,
    'tempdir' => $folder,
    'loggingdir' => $folder,
    'logging.handler' => 'file',
    'secretsalt' => 'only-for-tests',
    'technicalcontact_email' => 'na@example.org',
    'timezone' => 'UTC',
    'enable.saml20-idp' => true,
    'module.enable' => ['exampleauth' => true, 'core' => true, 'saml' => true],
    'session.cookie.secure' => false,
    'session.phpsession.savepath' => $folder,
    'metadatadir' => __DIR__ . '/metadata',
    'metadata.sources' => array_merge(
        [['type' => 'flatfile']],
        file_exists("$folder/uar.xml") ? [['type' => 'xml', 'file' => "$folder/uar.xml"]] : []
    ),
    'metadata.sign.enable' => true,
    'metadata.sign.privatekey' => 'provider.key',
    'metadata.sign.certificate' => 'provider.crt',
];
