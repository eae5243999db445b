<?php
// Whoever comes is signed in at once, with the attributes that the test has written down.
$next = json_decode(file_get_contents(getenv('UAR_SAML_FOLDER') . '/next.json'), true);
$config = ['anyone' => array_merge(['exampleauth:StaticSource'], $next['attributes'])];
