def test_the_about_page_shows_the_checksum_and_the_printed_value_beside_ours(depot, web, api):
    page = web(depot.auditor).get("/about/").text
    report = api(depot.auditor).get("/api/v1/selfcheck/").json()
    assert report["agrees"] and report["checksum"] in page
    assert page.count("28\u00a0903") == 2
